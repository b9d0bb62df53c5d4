"""The papers rebuilt: a module for each, the scorecard that judges their printed cells, and the findings."""
