"""The accuracy of the default method. DS2 is only ever scored here, never fitted to."""
