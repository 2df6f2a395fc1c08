"""The model of a screen: linear equations among levels, which may have cycles."""
