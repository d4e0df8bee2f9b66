-- DuckDB 1.0 must be able to read these, so they use no newer syntax or function.
-- A view in `internal` must write `main.`, or it fails in a client that ATTACHes the file.

-- The current plan: for each order, the latest record of a plan that is not superseded.

CREATE OR REPLACE VIEW internal.current_orders AS
SELECT *
FROM internal.order_records
SEMI JOIN (
    SELECT order_id, max(plan_id) AS plan_id
    FROM internal.order_records JOIN main.plans USING (plan_id)
    WHERE superseded_by_plan_id IS NULL
    GROUP BY order_id
) AS latest USING (plan_id, order_id);

CREATE OR REPLACE VIEW internal.current_steps AS
SELECT * FROM internal.step_records SEMI JOIN internal.current_orders USING (plan_id, order_id);

CREATE OR REPLACE VIEW internal.current_moves AS
SELECT * FROM internal.move_records SEMI JOIN internal.current_orders USING (plan_id, order_id);

CREATE OR REPLACE VIEW schedule AS
SELECT
    order_id, step, operation, machine,
    to_timestamp(start) AS start_at, to_timestamp("end") AS end_at, shelf,
    setup / 60 AS setup_min, (wait_end - wait_start) / 60 AS wait_min, production_date, shift
FROM internal.current_steps
ORDER BY start, "end", turn, order_id, step;

CREATE OR REPLACE VIEW moves AS
SELECT
    order_id, step, from_place, to_place,
    to_timestamp(start) AS start_at, to_timestamp("end") AS end_at
FROM internal.current_moves
ORDER BY start, "end", turn, order_id, step;

CREATE OR REPLACE VIEW held_orders AS
SELECT order_id, reason, to_timestamp(since) AS since_at, off_line
FROM internal.hold_records SEMI JOIN internal.current_orders USING (plan_id, order_id)
ORDER BY since, order_id;

-- A plan flags only the orders that it looks at, so a flag stands until its order's reports change.
CREATE OR REPLACE VIEW flagged_facts AS
SELECT order_id, nullif(step, 0) AS step, rule, detail, plan_id
FROM internal.flags
JOIN plans USING (plan_id)
JOIN (SELECT order_id, progress_digest FROM internal.current_orders) AS standing
    USING (order_id, progress_digest)
WHERE superseded_by_plan_id IS NULL
QUALIFY plan_id = max(plan_id) OVER (PARTITION BY order_id)
ORDER BY order_id, step, rule;

CREATE OR REPLACE VIEW order_explanations AS
SELECT order_id, to_timestamp(earliest_end) AS earliest_end_at, explanation
FROM internal.explanations;

CREATE OR REPLACE VIEW order_delays AS
SELECT
    order_id, part, step, cause, seconds / 60 AS minutes, machine, other_order_id, obstacle_step,
    detail
FROM internal.delays
ORDER BY order_id, part;

-- History

CREATE OR REPLACE VIEW plan_steps AS
SELECT
    plan_id, order_id, step, operation, machine,
    to_timestamp(start) AS start_at, to_timestamp("end") AS end_at, shelf,
    setup / 60 AS setup_min, (wait_end - wait_start) / 60 AS wait_min, production_date, shift
FROM internal.step_records JOIN internal.order_records USING (plan_id, order_id)
WHERE is_open
ORDER BY plan_id, start, "end", turn, order_id, step;

CREATE OR REPLACE VIEW plan_inputs AS
SELECT plan_id, file, sha256
FROM plans
JOIN internal.file_versions
    ON since_plan_id <= plan_id AND plan_id < coalesce(until_plan_id, 9223372036854775807)
WHERE file_versions.kind != 'orders' OR file_date <= production_date;

CREATE OR REPLACE VIEW rejected_rows AS
SELECT file, "row", order_id, reason FROM internal.rejections ORDER BY file, "row";

-- file_place + "row" is the order in which ingest counts rows.
CREATE OR REPLACE VIEW internal.file_places AS
SELECT
    file,
    row_number() OVER (ORDER BY file_date, lower(file) LIKE '%.added.csv', file) << 32 AS file_place
FROM internal.file_versions
WHERE until_plan_id IS NULL;

-- A repeated report counts once, and one with only an end completes the one before it. The
-- yardstick is the last plan that foresaw the step before it really began.
CREATE OR REPLACE VIEW plan_vs_actual AS
WITH reports AS (
    SELECT order_id, step, machine, start_at, end_at, min(file_place + "row") AS place
    FROM progress JOIN internal.file_places USING (file)
    GROUP BY order_id, step, machine, start_at, end_at
), actual AS (
    SELECT
        order_id, step, arg_max(machine, place) AS machine, arg_max(start_at, place) AS start_at,
        CASE WHEN arg_max(end_at, place) < arg_max(start_at, place) THEN NULL
            ELSE arg_max(end_at, place) END AS end_at
    FROM reports
    GROUP BY order_id, step
    HAVING last(coalesce(start_at, end_at) ORDER BY place) IS NOT NULL
), candidates AS (
    SELECT
        order_id, step, plan_id, planned.machine AS planned_machine,
        planned.start, planned."end", actual.machine AS actual_machine, start_at, end_at,
        epoch(planned_at) <= planned.start AND planned_at < coalesce(start_at, end_at) AS foresaw
    FROM actual
    JOIN internal.step_records AS planned USING (order_id, step)
    JOIN plans USING (plan_id)
    WHERE superseded_by_plan_id IS NULL
)
SELECT
    order_id, step, plan_id, planned_machine, actual_machine,
    to_timestamp(start) AS planned_start_at, start_at AS actual_start_at,
    to_timestamp("end") AS planned_end_at, end_at AS actual_end_at,
    (epoch(start_at) - start) / 60 AS start_delay_min,
    (epoch(end_at) - "end") / 60 AS end_delay_min
FROM candidates
QUALIFY row_number() OVER (
    PARTITION BY order_id, step ORDER BY CASE WHEN foresaw THEN -plan_id ELSE plan_id END
) = 1;

CREATE OR REPLACE VIEW prices AS
SELECT to_timestamp(start) AS start_at, to_timestamp("end") AS end_at, price_per_kwh, assumed
FROM internal.prices
ORDER BY start;

-- KPIs. The ledger has time and energy split at the shift changes, so every sum is the same by
-- order, by machine and by shift.

CREATE OR REPLACE VIEW internal.order_ends AS
SELECT
    order_id, state, recipe, release, deadline, priority, last_start, last_end,
    CASE WHEN last_end > deadline THEN last_end - deadline WHEN last_end IS NOT NULL THEN 0 END
        AS lateness
FROM internal.current_orders
WHERE state != 'absent';

CREATE OR REPLACE VIEW order_kpis AS
WITH spent AS (
    SELECT
        order_id, sum(waiting) / 60 AS waiting_min,
        sum(energy_kwh) AS energy_kwh, sum(energy_cost) AS energy_cost
    FROM internal.ledger
    GROUP BY order_id
)
SELECT
    order_id, to_timestamp(last_start) AS last_start_at, to_timestamp(last_end) AS end_at,
    coalesce(waiting_min, 0) AS waiting_min, (last_end - release) / 60 AS flow_min,
    lateness / 60 AS lateness_min,
    state, recipe, to_timestamp(release) AS release_at, to_timestamp(deadline) AS deadline_at,
    priority, coalesce(energy_kwh, 0) AS energy_kwh, energy_cost
FROM internal.order_ends LEFT JOIN spent USING (order_id)
ORDER BY order_id;

-- Each `down` row, less what rows that began before it already cover.
CREATE OR REPLACE VIEW internal.downtime AS
WITH down AS (
    SELECT machine, epoch(start_at) AS start, epoch(end_at) AS until
    FROM main.availability
    WHERE status = 'down'
)
SELECT machine, greatest(start, coalesce(max(until) OVER so_far, start)) AS since, until
FROM down
WINDOW so_far AS (
    PARTITION BY machine ORDER BY start ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
);

CREATE OR REPLACE VIEW machine_kpis AS
WITH spent AS (
    SELECT
        machine, shift_start, sum(busy) / 60 AS busy_min, sum(setup) / 60 AS setup_min,
        sum(energy_kwh) AS energy_kwh, sum(energy_cost) AS energy_cost
    FROM internal.ledger
    GROUP BY machine, shift_start
), down AS (
    SELECT
        machine, start AS shift_start,
        sum(least(until, "end") - greatest(since, start)) / 60 AS down_min
    FROM internal.downtime JOIN internal.shifts ON since < "end" AND start < until
    WHERE since < until
    GROUP BY machine, start
), every_machine AS (
    SELECT machine, start AS shift_start, production_date, shift, ("end" - start) / 60 AS shift_min
    FROM (SELECT machine FROM machines UNION SELECT machine FROM internal.ledger), internal.shifts
)
SELECT
    machine, to_timestamp(shift_start) AS shift_start_at, production_date, shift, shift_min,
    coalesce(busy_min, 0) AS busy_min, coalesce(setup_min, 0) AS setup_min,
    coalesce(down_min, 0) AS down_min, coalesce(busy_min, 0) / shift_min AS utilisation,
    coalesce(energy_kwh, 0) AS energy_kwh, energy_cost
FROM every_machine
LEFT JOIN spent USING (machine, shift_start)
LEFT JOIN down USING (machine, shift_start)
ORDER BY shift_start, machine;

CREATE OR REPLACE VIEW shift_kpis AS
WITH every_shift AS (
    SELECT start AS shift_start, production_date, shift, ("end" - start) / 60 AS shift_min
    FROM internal.shifts
), first_plans AS (
    SELECT start AS shift_start, min(plan_id) AS plan_id
    FROM plans JOIN internal.shifts ON start <= epoch(planned_at) AND epoch(planned_at) < "end"
    WHERE superseded_by_plan_id IS NULL
    GROUP BY start
), objectives AS (
    SELECT
        shift_start, plan_id, coalesce(sum(last_start - shift_start), 0) / 60 AS sum_last_start_min
    FROM first_plans
    LEFT JOIN (SELECT * FROM internal.order_records WHERE is_open) AS open_orders USING (plan_id)
    GROUP BY shift_start, plan_id
), spent AS (
    SELECT
        shift_start, sum(waiting) / 60 AS waiting_min, sum(setup) / 60 AS setup_min,
        sum(energy_kwh) AS energy_kwh, sum(energy_cost) AS energy_cost
    FROM internal.ledger
    GROUP BY shift_start
), ended AS (
    SELECT
        start AS shift_start, count(*) AS ended_orders,
        count(*) FILTER (lateness > 0) AS late_orders
    FROM internal.order_ends JOIN internal.shifts ON start <= last_end AND last_end < "end"
    GROUP BY start
)
SELECT
    to_timestamp(shift_start) AS shift_start_at, production_date, shift, shift_min, plan_id,
    sum_last_start_min, coalesce(waiting_min, 0) AS waiting_min,
    coalesce(setup_min, 0) AS setup_min, coalesce(ended_orders, 0) AS ended_orders,
    coalesce(late_orders, 0) AS late_orders, coalesce(energy_kwh, 0) AS energy_kwh, energy_cost
FROM every_shift
LEFT JOIN objectives USING (shift_start)
LEFT JOIN spent USING (shift_start)
LEFT JOIN ended USING (shift_start)
ORDER BY shift_start;

CREATE OR REPLACE VIEW schedule_kpis AS
WITH current_plan AS (
    SELECT epoch(arg_max(origin_at, plan_id)) AS origin FROM plans
), by_order AS (
    SELECT
        count(last_end) AS orders,
        coalesce(sum(last_start - origin), 0) / 60 AS sum_last_start_min,
        coalesce(sum(priority * (last_start - origin)), 0) / 60 AS weighted_last_start_min,
        coalesce(sum(priority * (last_start - release)), 0) / 60 AS last_start_from_release_min,
        coalesce(max(last_end - origin), 0) / 60 AS makespan_min,
        count(*) FILTER (lateness > 0) AS late_orders,
        coalesce(sum(priority * lateness), 0) / 60 AS weighted_lateness_min
    FROM internal.order_ends, current_plan
), spent AS (
    SELECT
        coalesce(sum(waiting), 0) / 60 AS waiting_min,
        coalesce(sum(setup), 0) / 60 AS setup_min,
        coalesce(sum(energy_kwh), 0) AS energy_kwh,
        CASE WHEN EXISTS (FROM internal.prices) THEN coalesce(sum(energy_cost), 0)
        END AS energy_cost,
        coalesce(bool_or(price_assumed), false) AS price_assumed
    FROM internal.ledger
)
SELECT
    orders, sum_last_start_min, weighted_last_start_min, last_start_from_release_min, waiting_min,
    setup_min, makespan_min, late_orders, weighted_lateness_min, energy_kwh, energy_cost,
    price_assumed
FROM by_order, spent;
