-- A role for analysts, R and Grafana, on PostgreSQL. It reads the reporting views and nothing
-- else: the tables beneath them also hold the hashes of the operators' passwords and tokens.
--
-- Run this in the solarops database, as a superuser, once solarops has created its schema.
-- Run it again after a restore, or after an upgrade that adds a view. Then give each reader a login:
--
--   CREATE ROLE grafana LOGIN IN ROLE solarops_reader;
--   \password grafana

DO $$
DECLARE
    view_name text;
BEGIN
    IF to_regclass('current_coefficients') IS NULL THEN
        RAISE EXCEPTION 'this database has no solarops schema; run `solarops db upgrade` first';
    END IF;
    IF to_regrole('solarops_reader') IS NULL THEN
        CREATE ROLE solarops_reader NOLOGIN;
    END IF;
    EXECUTE format('GRANT CONNECT ON DATABASE %I TO solarops_reader', current_database());
    EXECUTE format('GRANT USAGE ON SCHEMA %I TO solarops_reader', current_schema());
    FOR view_name IN SELECT viewname FROM pg_views WHERE schemaname = current_schema() LOOP
        EXECUTE format('GRANT SELECT ON %I TO solarops_reader', view_name);
    END LOOP;
END
$$;
