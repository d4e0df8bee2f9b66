-- What Dagster plots for the shift from $1 to $2.
SELECT
    count(*) AS ended_orders,
    avg(flow_min) AS mean_flow_min,
    coalesce(sum(lateness_min), 0) AS lateness_min
FROM order_kpis
WHERE $1 <= epoch(end_at) AND epoch(end_at) < $2
