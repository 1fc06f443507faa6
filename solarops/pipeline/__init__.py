"""The stages that the command line, the DAGs and the pages all call."""
