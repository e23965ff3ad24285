"""Speed beside the peers, and the simulations behind the validation page. Run: python -m benchmarks"""
