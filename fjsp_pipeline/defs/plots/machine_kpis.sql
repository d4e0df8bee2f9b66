-- What Dagster plots for the shift from $1 to $2.
SELECT
    avg(utilisation) AS mean_utilisation,
    max(utilisation) AS highest_utilisation,
    sum(down_min) AS down_min
FROM machine_kpis
WHERE $1 <= epoch(shift_start_at) AND epoch(shift_start_at) < $2
