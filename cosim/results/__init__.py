"""What a run stores: signals, events and KPIs."""
