-- Run by PostgreSQL's image on its first start. Airflow and solarops each get a database that
-- the other cannot open.

-- A statement that fails must not put its password in the server's log.
SET log_min_error_statement = panic;

\getenv airflow_password POSTGRES_AIRFLOW_PASSWORD
\getenv solarops_password POSTGRES_SOLAROPS_PASSWORD

CREATE ROLE airflow LOGIN PASSWORD :'airflow_password';
CREATE ROLE solarops LOGIN PASSWORD :'solarops_password';
CREATE DATABASE airflow OWNER airflow;
CREATE DATABASE solarops OWNER solarops;
REVOKE ALL ON DATABASE airflow, solarops FROM PUBLIC;
