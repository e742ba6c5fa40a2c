"""Measurements. Run each from the project's root, alone: python -m benchmarks.engine"""
