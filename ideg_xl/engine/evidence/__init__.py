"""Evidence about life from several sources, each reduced to a three-parameter Weibull, and its combination."""
