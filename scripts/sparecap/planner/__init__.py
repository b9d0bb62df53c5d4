"""A plan in a planner's terms: what sizes each link, how available each flow is, and files for other tools."""
