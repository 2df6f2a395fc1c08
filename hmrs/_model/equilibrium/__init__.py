"""The model of a screen: linear equations among latent values, which may have cycles."""
