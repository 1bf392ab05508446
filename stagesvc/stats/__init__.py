"""The statistics of planned studies. Pure: arrays in, frozen results out."""
