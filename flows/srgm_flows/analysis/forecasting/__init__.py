"""Forecasts of the defects to come, and their backtest."""
