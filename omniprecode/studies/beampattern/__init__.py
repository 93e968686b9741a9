"""The beampattern study: how flat each precoder's pattern is."""
