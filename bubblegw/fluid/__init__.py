"""The plasma around a bubble: how the energy is divided, how the plasma flows, and the waves that this radiates."""
