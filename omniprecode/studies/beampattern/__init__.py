"""The beampattern study: how flat each precoder's pattern is."""

FIGURES = (
    *("maps", "uv_maps", "eirp_maps", "gain_cdf", "gain_vs_frequency", "size_comparison"),
    *("cuts", "cartesian_cuts", "eirp_cuts", "eirp_cartesian_cuts", "surfaces", "phases"),
    *("stream_cuts", "streams_3d", "streams_maps", "autocorrelation"),
)
