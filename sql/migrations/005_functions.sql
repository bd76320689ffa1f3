-- The functions that users call, and the role that may only read.

CREATE FUNCTION vadose.prob_below(pdf vadose.pdf, value double precision) RETURNS double precision
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
    bins double precision; -- below the value
    whole integer;
    mass double precision;
    below double precision := 0;
BEGIN
    -- NaN compares as greater than every number.
    IF value = 'NaN' THEN RETURN NULL; END IF;
    IF value <= pdf.lower THEN RETURN 0; END IF;
    IF value >= pdf.upper THEN RETURN 1; END IF;
    bins := (value - pdf.lower) / (pdf.upper - pdf.lower) * cardinality(pdf.mass);
    whole := least(floor(bins), cardinality(pdf.mass) - 1);
    FOREACH mass IN ARRAY pdf.mass[1:whole] LOOP
        below := below + mass;
    END LOOP;
    RETURN least(below + (bins - whole) * pdf.mass[whole + 1], 1);
END
$$;
COMMENT ON FUNCTION vadose.prob_below IS 'The probability of less than the value.';

CREATE FUNCTION vadose.quantile(pdf vadose.pdf, p double precision) RETURNS double precision
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
    bin integer := 0;
    mass double precision;
    below double precision := 0;
BEGIN
    IF p NOT BETWEEN 0 AND 1 THEN
        RAISE invalid_parameter_value USING MESSAGE = format('the probability %s is not between 0 and 1', p);
    END IF;
    FOREACH mass IN ARRAY pdf.mass LOOP
        IF mass > 0 AND below + mass >= p THEN
            RETURN pdf.lower + (bin + (p - below) / mass) / cardinality(pdf.mass) * (pdf.upper - pdf.lower);
        END IF;
        below := below + mass;
        bin := bin + 1;
    END LOOP;
    RETURN pdf.upper;
END
$$;
COMMENT ON FUNCTION vadose.quantile IS 'The value below which lies the probability p, from 0 to 1.';

CREATE FUNCTION vadose.density(pdf vadose.pdf)
RETURNS TABLE (value double precision, density double precision)
LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE ROWS 100 AS $$
    SELECT (pdf).lower + (bin - 0.5) * width, mass / nullif(width, 0)
    FROM unnest((pdf).mass) WITH ORDINALITY AS bins (mass, bin),
        (SELECT ((pdf).upper - (pdf).lower) / cardinality((pdf).mass)) AS every (width)
    WHERE width > 0 OR bin = 1
    ORDER BY bin
$$;
COMMENT ON FUNCTION vadose.density IS 'The centre of each bin and the density there. A certain value gives one row, with a NULL density.';

-- It runs with its owner's rights, as views do, because only the tables know which epochs are sound.
CREATE FUNCTION vadose.first_crossing(
    zone_name text,
    theta_below double precision DEFAULT NULL,
    theta_above double precision DEFAULT NULL,
    drop_by double precision DEFAULT NULL,
    rise_by double precision DEFAULT NULL,
    min_probability double precision DEFAULT 0.9
) RETURNS TABLE (site text, panel text, acquired_at timestamptz, probability double precision)
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF num_nonnulls(theta_below, theta_above, drop_by, rise_by) <> 1 THEN
        RAISE invalid_parameter_value USING MESSAGE = 'give one of theta_below, theta_above, drop_by and rise_by';
    END IF;
    RETURN QUERY
    SELECT DISTINCT ON (e.site, e.panel) e.site, e.panel, e.acquired_at, crossed
    FROM vadose_store.live_epochs AS e
    JOIN vadose_store.result_zone_history AS z USING (epoch_id),
        coalesce(
            vadose.prob_below(z.theta_pdf, theta_below), 1 - vadose.prob_below(z.theta_pdf, theta_above),
            vadose.prob_below(z.change_pdf, -drop_by), 1 - vadose.prob_below(z.change_pdf, rise_by)
        ) AS crossed
    WHERE z.zone = zone_name AND e.sound AND crossed >= min_probability
    ORDER BY e.site, e.panel, e.acquired_at;
END
$$;
COMMENT ON FUNCTION vadose.first_crossing IS 'The first sound epoch at which the zone had crossed the threshold with that probability; no row if it never has.';

-- Roles belong to the server and not to a backup, so a restore calls this again.
CREATE FUNCTION vadose_store.grant_reader() RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    IF to_regrole('vadose_reader') IS NULL THEN
        BEGIN
            CREATE ROLE vadose_reader NOLOGIN;
        EXCEPTION
            WHEN insufficient_privilege THEN RETURN;
            WHEN duplicate_object OR unique_violation THEN NULL; -- another database was quicker
        END;
    END IF;
    GRANT USAGE ON SCHEMA vadose TO vadose_reader;
    GRANT SELECT ON ALL TABLES IN SCHEMA vadose TO vadose_reader;
END
$$;
SELECT vadose_store.grant_reader();
