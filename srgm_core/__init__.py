"""Software reliability growth models: arrays in, frozen results out."""
