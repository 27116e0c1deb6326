from experiments.reports.ledger.as_table import ledger_table

__all__ = ["ledger_table"]
