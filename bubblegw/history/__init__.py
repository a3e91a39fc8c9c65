"""Nucleation rates, expansion and bounce actions, reduced to the two functions that the spectrum needs: Γ̃ and g."""
