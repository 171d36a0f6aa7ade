/* The kernel `add_tile`. It is included once for each instruction set, by a file that has defined
   MCTSP_TARGET and `join_tile`. Each lane does exactly the operations of mctsp_weight, so the
   result does not depend on the width of a vector. */
#define MCTSP_FOR_LANES(lane) for (int32_t lane = 0; lane < MCTSP_TILE; lane++)

MCTSP_TARGET static void add_tile(double *total, const mctsp_metric *given, double share,
                                  const double *point, const double *tile)
{
    /* A local copy tells the compiler that writing to `total` cannot change the metric. */
    const mctsp_metric copy = *given;
    const mctsp_metric *metric = &copy;
    double gaps[MCTSP_TILE]; /* the joined differences, which become distances in place */
    point += metric->first;
    tile += metric->first * MCTSP_TILE;
    if (metric->curve == MCTSP_GEO) {
        const double *latitudes = tile + MCTSP_LATITUDE * MCTSP_TILE;
        const double *longitudes = tile + MCTSP_LONGITUDE * MCTSP_TILE;
        MCTSP_FOR_LANES(j)
            gaps[j] = mctsp_geo_angle(point[MCTSP_LATITUDE], point[MCTSP_LONGITUDE], latitudes[j],
                                      longitudes[j]);
    } else {
        join_tile(gaps, metric->join, metric->axes, point, tile);
        /* The usual curves are written out, so that the compiler can vectorise them. */
        if (metric->curve == MCTSP_ROOT && metric->divisor == 1) {
            MCTSP_FOR_LANES(j)
                gaps[j] = sqrt(gaps[j]);
        } else if (metric->curve == MCTSP_HALF) {
            MCTSP_FOR_LANES(j)
                gaps[j] = (gaps[j] < MCTSP_SQUARED_DIAMETER ? gaps[j] : MCTSP_SQUARED_DIAMETER) / 2;
        } else {
            MCTSP_FOR_LANES(j)
                gaps[j] = mctsp_curve(metric, gaps[j]);
        }
    }
    if (metric->rounding == MCTSP_UNROUNDED) {
        MCTSP_FOR_LANES(j)
            total[j] += share * (metric->factor * (gaps[j] * metric->scale));
    } else {
        MCTSP_FOR_LANES(j)
            total[j] += share * (metric->factor * mctsp_round(metric, gaps[j]));
    }
}
