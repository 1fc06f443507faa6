"""Setting up, checking and starting an installation. Airflow is only ever run as a process."""
