"""Graph algorithms on links with ids: cuts, routes and failure scenarios."""
