-- What Dagster plots for the shift from $1 to $2.
SELECT sum_last_start_min, waiting_min, setup_min, late_orders, energy_kwh, energy_cost
FROM shift_kpis
WHERE $1 <= epoch(shift_start_at) AND epoch(shift_start_at) < $2
