-- The tables. They are the daemon's own and may change in any release; users read the views.

CREATE SCHEMA vadose;
COMMENT ON SCHEMA vadose IS 'Soil moisture from crosshole radar. These views and functions keep their names.';
CREATE SCHEMA vadose_store;
COMMENT ON SCHEMA vadose_store IS 'The daemon''s own tables. Read the views in the schema vadose instead.';

CREATE TABLE vadose_store.migrations (
    version integer PRIMARY KEY,
    applied_at timestamptz NOT NULL DEFAULT now()
);

CREATE TYPE vadose.pdf AS (lower double precision, upper double precision, mass real []);
COMMENT ON TYPE vadose.pdf IS 'A probability distribution on equal bins. Read it with prob_below, quantile and density.';
COMMENT ON COLUMN vadose.pdf.lower IS 'The lower edge of the first bin.';
COMMENT ON COLUMN vadose.pdf.upper IS 'The upper edge of the last bin; equal to lower when the value is certain.';
COMMENT ON COLUMN vadose.pdf.mass IS 'The probability of each bin. It sums to 1.';

CREATE TABLE vadose_store.sites (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name text NOT NULL UNIQUE,
    created_at timestamptz NOT NULL DEFAULT now(),
    rereads bigint NOT NULL DEFAULT 0 -- when it rises, every daemon reads its inbox afresh
);

CREATE TABLE vadose_store.panels (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    site_id bigint NOT NULL REFERENCES vadose_store.sites ON DELETE CASCADE,
    name text NOT NULL,
    fingerprint text, -- of the settings in force
    settings text,
    keeper_pid integer, -- the session of a daemon that has those settings
    reprocessings bigint NOT NULL DEFAULT 0,
    -- The queue: a panel needs work while fewer changes have been handled than made.
    changes bigint NOT NULL DEFAULT 1,
    changes_handled bigint NOT NULL DEFAULT 0,
    trouble text, -- what stops the work, when no survey is to blame
    trouble_since timestamptz,
    retry_at timestamptz,
    UNIQUE (site_id, name)
);

-- What each inbox held when it was last scanned, so that a restart reads nothing again.
CREATE TABLE vadose_store.files (
    site_id bigint NOT NULL REFERENCES vadose_store.sites ON DELETE CASCADE,
    path text NOT NULL,
    inbox text NOT NULL,
    signature text NOT NULL,
    PRIMARY KEY (site_id, path, inbox)
);

-- One row for each panel of each content that a path has had. These are the facts; a survey's
-- status follows from them in the views.
CREATE TABLE vadose_store.surveys (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    site_id bigint NOT NULL REFERENCES vadose_store.sites ON DELETE CASCADE,
    path text NOT NULL,
    sha256 text, -- NULL while the bytes cannot be had
    panel_id bigint REFERENCES vadose_store.panels ON DELETE CASCADE, -- NULL if it was not read
    acquired_at timestamptz,
    dated boolean, -- or else acquired_at is the modification time
    modified_at timestamptz,
    arrived_at timestamptz NOT NULL DEFAULT now(),
    recorded_at timestamptz NOT NULL DEFAULT now(),
    picks bytea,
    spacing_m double precision,
    assumptions text,
    warnings text,
    digest bytea, -- of all that the inversion is given
    incomplete boolean NOT NULL DEFAULT false,
    replaced boolean NOT NULL DEFAULT false,
    excluded boolean NOT NULL DEFAULT false,
    failure text, -- why it could not be read or inverted
    failed_after bytea, -- the history on which it failed; on another it is tried again
    set_aside boolean NOT NULL DEFAULT false, -- it is not tried again on any
    UNIQUE NULLS NOT DISTINCT (site_id, path, sha256, panel_id)
);
CREATE INDEX ON vadose_store.surveys (site_id, sha256);
CREATE INDEX ON vadose_store.surveys (panel_id, acquired_at);
CREATE INDEX ON vadose_store.surveys (site_id) WHERE failure IS NOT NULL;

-- An epoch's key is a hash of the previous epoch's key and its own survey, and the first hashes
-- the settings. So a stored epoch is right exactly when its key is one that the surveys call for.
-- A replay stores its epochs out of sight, and then makes them live at once.
CREATE TABLE vadose_store.epochs (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    panel_id bigint NOT NULL REFERENCES vadose_store.panels ON DELETE CASCADE,
    key bytea NOT NULL UNIQUE,
    previous_key bytea NOT NULL,
    ordinal bigint NOT NULL, -- 0 for the baseline
    acquired_at timestamptz NOT NULL,
    survey_digest bytea NOT NULL,
    archive text NOT NULL,
    sound boolean NOT NULL,
    live boolean NOT NULL DEFAULT false
);
CREATE INDEX ON vadose_store.epochs (panel_id, acquired_at);

-- An archive is listed before it is written, so that none outlives its epoch.
CREATE TABLE vadose_store.archives (
    panel_id bigint NOT NULL REFERENCES vadose_store.panels ON DELETE CASCADE,
    name text NOT NULL,
    PRIMARY KEY (panel_id, name)
);

-- The memory that an epoch hands to the next, in pieces, since one value holds at most 1 GB.
CREATE TABLE vadose_store.checkpoints (
    epoch_id bigint NOT NULL REFERENCES vadose_store.epochs ON DELETE CASCADE,
    piece bigint NOT NULL,
    bytes bytea NOT NULL,
    PRIMARY KEY (epoch_id, piece)
);
-- It barely compresses, and trying is slow.
ALTER TABLE vadose_store.checkpoints ALTER bytes SET STORAGE EXTERNAL;

-- Each table of results is named after its view.
CREATE TABLE vadose_store.result_epochs (
    epoch_id bigint PRIMARY KEY REFERENCES vadose_store.epochs ON DELETE CASCADE,
    method text NOT NULL,
    picks bigint NOT NULL,
    picks_rejected bigint NOT NULL,
    rms_ns double precision,
    noise_ns double precision,
    time_zero_ns double precision,
    ess double precision,
    rhat double precision,
    converged boolean NOT NULL,
    forward_solves bigint NOT NULL,
    seconds double precision,
    warnings text
);

CREATE TYPE vadose_store.moisture AS (
    theta_mean double precision,
    theta_sd double precision,
    theta_p05 double precision,
    theta_p50 double precision,
    theta_p95 double precision,
    change_mean double precision,
    change_sd double precision,
    change_p05 double precision,
    change_p95 double precision,
    eps_pdf vadose.pdf,
    theta_pdf vadose.pdf,
    change_pdf vadose.pdf
);

CREATE TABLE vadose_store.result_moisture_history (
    epoch_id bigint NOT NULL REFERENCES vadose_store.epochs ON DELETE CASCADE,
    x_m double precision NOT NULL,
    depth_m double precision NOT NULL,
    eps_mean double precision,
    eps_sd double precision,
    LIKE vadose_store.moisture
);
CREATE INDEX ON vadose_store.result_moisture_history (epoch_id);
CREATE INDEX ON vadose_store.result_moisture_history (depth_m, x_m);

CREATE TABLE vadose_store.result_zone_history (
    epoch_id bigint NOT NULL REFERENCES vadose_store.epochs ON DELETE CASCADE,
    zone text NOT NULL,
    LIKE vadose_store.moisture,
    PRIMARY KEY (epoch_id, zone)
);
CREATE INDEX ON vadose_store.result_zone_history (zone);

DROP TYPE vadose_store.moisture;

CREATE TABLE vadose_store.result_parameter_history (
    epoch_id bigint NOT NULL REFERENCES vadose_store.epochs ON DELETE CASCADE,
    parameter text NOT NULL,
    stage text NOT NULL,
    mean double precision,
    sd double precision,
    lower double precision,
    upper double precision,
    pdf vadose.pdf
);
CREATE INDEX ON vadose_store.result_parameter_history (epoch_id);
CREATE INDEX ON vadose_store.result_parameter_history (parameter);

CREATE TABLE vadose_store.result_alerts (
    epoch_id bigint NOT NULL REFERENCES vadose_store.epochs ON DELETE CASCADE,
    alert text NOT NULL,
    zone text,
    state text NOT NULL,
    probability double precision,
    message text NOT NULL,
    PRIMARY KEY (epoch_id, alert)
);

-- What people are told. A replay rewrites result_alerts, but never this.
CREATE TABLE vadose_store.notices (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    public_id uuid NOT NULL DEFAULT gen_random_uuid(),
    site_id bigint NOT NULL REFERENCES vadose_store.sites ON DELETE CASCADE,
    panel_id bigint REFERENCES vadose_store.panels ON DELETE CASCADE,
    subject text, -- the panel or path whose health it concerns; NULL for an epoch's alerts
    acquired_at timestamptz NOT NULL,
    alert text NOT NULL,
    zone text,
    state text NOT NULL,
    probability double precision,
    message text NOT NULL,
    raised_at timestamptz NOT NULL DEFAULT now(),
    dispatched boolean NOT NULL DEFAULT false -- it has its rows in the outbox
);
CREATE INDEX ON vadose_store.notices (site_id, alert, subject, id);
CREATE INDEX ON vadose_store.notices (site_id, id) WHERE NOT dispatched;

CREATE TABLE vadose_store.outbox (
    notice_id bigint NOT NULL REFERENCES vadose_store.notices ON DELETE CASCADE,
    channel text NOT NULL,
    attempts integer NOT NULL DEFAULT 0,
    next_attempt_at timestamptz NOT NULL DEFAULT now(),
    delivered_at timestamptz,
    last_error text,
    PRIMARY KEY (notice_id, channel)
);
CREATE INDEX ON vadose_store.outbox (channel, notice_id) WHERE delivered_at IS NULL;
