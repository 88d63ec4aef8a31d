"""Users, flight, channel and association as arrays with a leading axis of worlds."""
