/* The kernel `add_tile`, compiled once for each instruction set, after that set's `join_tile`.
   Each lane does the very operations of mctsp_weight, so the width of a vector never shows. */
#define MCTSP_LANES for (int32_t j = 0; j < MCTSP_TILE; j++)

MCTSP_TARGET static void add_tile(double *total, const mctsp_metric *given, double share,
                                  const double *point, const double *tile)
{
    const mctsp_metric copy = *given, *metric = &copy; /* which `total` cannot overlap */
    double gaps[MCTSP_TILE];
    point += metric->first, tile += metric->first * MCTSP_TILE;
    if (metric->curve == MCTSP_GEO) {
        MCTSP_LANES gaps[j] = mctsp_geo_angle(point[3], point[4], tile[3 * MCTSP_TILE + j],
                                              tile[4 * MCTSP_TILE + j]);
    } else {
        join_tile(gaps, metric->join, metric->axes, point, tile);
        if (metric->curve == MCTSP_ROOT && metric->divisor == 1)
            MCTSP_LANES gaps[j] = sqrt(gaps[j]);
        else if (metric->curve == MCTSP_HALF)
            MCTSP_LANES gaps[j] = (gaps[j] < 4 ? gaps[j] : 4) / 2;
        else
            MCTSP_LANES gaps[j] = mctsp_curve(metric, gaps[j]);
    }
    if (metric->rounding == MCTSP_UNROUNDED)
        MCTSP_LANES total[j] += share * (metric->factor * (gaps[j] * metric->scale));
    else
        MCTSP_LANES total[j] += share * (metric->factor * mctsp_round(metric, gaps[j]));
}
