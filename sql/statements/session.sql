-- Statements for daemon/store. Each becomes the C constant SQL_ and its name in capitals.

-- name: set_up_session
-- The keepalives free the locks of a host that has lost power or its link.
SET TimeZone = 'UTC';
SET DateStyle = 'ISO';
SET jit = off;
SET extra_float_digits = 1;
SET tcp_keepalives_idle = 20;
SET tcp_keepalives_interval = 5;
SET tcp_keepalives_count = 4;
SET tcp_user_timeout = 40000;

-- name: set_up_worker
-- A worker holds its locks through long inversions, whatever limits the server sets by default.
SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_session_timeout = 0;
SET default_transaction_isolation = 'read committed';
SET client_connection_check_interval = 1000;
SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off';
LISTEN vadose_work;

-- name: set_up_user
SELECT set_config('search_path', current_setting('search_path') || ', vadose', false);

-- name: begin
BEGIN;

-- name: commit
COMMIT;

-- name: rollback
ROLLBACK;

-- name: lock_schema
SELECT pg_advisory_lock(hashtextextended('vadose schema', 0));

-- name: unlock_schema
SELECT pg_advisory_unlock(hashtextextended('vadose schema', 0));

-- name: schema_exists
SELECT FROM pg_tables WHERE schemaname = 'vadose_store' AND tablename = 'migrations';

-- name: schema_version
SELECT max(version) FROM vadose_store.migrations;

-- name: record_migration
INSERT INTO vadose_store.migrations (version) VALUES ($1);

-- name: in_use
SELECT FROM vadose_store.surveys
UNION ALL
SELECT FROM vadose_store.sites, vadose_store.daemon_pids(id)
LIMIT 1;

-- name: drop_schema
DROP SCHEMA IF EXISTS vadose, vadose_store CASCADE;

-- name: finish_restore
SELECT vadose_store.grant_reader();
ANALYZE vadose_store.surveys, vadose_store.epochs, vadose_store.result_moisture_history, vadose_store.result_zone_history;

-- name: find_site
SELECT id FROM vadose_store.sites WHERE name = $1;

-- name: add_site
INSERT INTO vadose_store.sites (name) VALUES ($1)
ON CONFLICT (name) DO UPDATE SET name = excluded.name RETURNING id;

-- name: try_lock
SELECT WHERE pg_try_advisory_lock(vadose_store.lock_key($1, $2));

-- name: unlock
SELECT pg_advisory_unlock(vadose_store.lock_key($1, $2));

-- name: mark_daemon
SELECT pg_advisory_lock_shared(vadose_store.lock_key('daemon', $1));

-- name: daemons
SELECT FROM vadose_store.daemon_pids($1);
