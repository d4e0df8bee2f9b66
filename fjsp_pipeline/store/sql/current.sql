-- name: steps
SELECT order_id, step, operation, machine, start, "end", shelf
FROM internal.current_steps
ORDER BY start, "end", turn, order_id, step;

-- name: moves
SELECT order_id, step, from_place, to_place, start, "end"
FROM internal.current_moves
ORDER BY start, "end", turn, order_id, step;

-- name: trend
SELECT shift_start_at, sum_last_start_min, waiting_min, setup_min, late_orders
FROM shift_kpis
WHERE plan_id IS NOT NULL
ORDER BY shift_start_at DESC
LIMIT $1;

-- name: explanation
SELECT explanation FROM order_explanations WHERE order_id = $1;

-- The number alone would not do: after a backup is restored, it is given out again.
-- name: identity
SELECT md5(concat(plan_id, epoch(planned_at), epoch(made_at), objective, solve_s))
FROM plans
ORDER BY plan_id DESC
LIMIT 1;
