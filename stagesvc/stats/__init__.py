"""The F̃ method. Pure: arrays in, frozen results out."""
