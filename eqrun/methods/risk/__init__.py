"""Equilibria of risk-averse agents, by an interior point on one nonlinear complementarity problem."""
