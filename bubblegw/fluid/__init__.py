"""The plasma around a bubble: how the energy is shared out, how it flows, and the waves of that flow."""
