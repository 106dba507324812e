"""Leased rooms and handcarts: the last-mile model of Kaisar and Charisis (2020)."""
