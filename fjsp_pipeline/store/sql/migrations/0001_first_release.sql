-- Tables in `main` are the users' and never lose a name. Those in `internal` lie behind the views;
-- their moments are seconds since the Unix epoch and their durations are seconds, as in shop/.
-- comments.toml describes every column.

CREATE SCHEMA internal;

CREATE TABLE database_format (format_version INTEGER, written_by TEXT, revision TEXT);
INSERT INTO database_format VALUES (0, NULL, NULL);

-- The plant's files

CREATE TABLE plant (name TEXT, timezone TEXT, shelves BIGINT, settings TEXT);

CREATE TABLE machines (
    machine TEXT, initial_temp_c DOUBLE, heat_c_per_min DOUBLE, cool_c_per_min DOUBLE,
    position_m DOUBLE, carries_load BOOLEAN, heat_power_kw DOUBLE,
    file TEXT, "row" BIGINT
);

CREATE TABLE operations (
    operation TEXT, machine TEXT, duration_min DOUBLE, start_temp_c DOUBLE, end_temp_c DOUBLE,
    power_kw DOUBLE,
    file TEXT, "row" BIGINT
);

CREATE TABLE recipes (
    recipe TEXT, step BIGINT, operation TEXT, min_wait_min DOUBLE, max_wait_min DOUBLE,
    same_machine BOOLEAN,
    file TEXT, "row" BIGINT
);

CREATE TABLE setup_times (
    machine TEXT, from_temp_c DOUBLE, to_temp_c DOUBLE, minutes DOUBLE,
    file TEXT, "row" BIGINT
);

CREATE TABLE changeovers (
    machine TEXT, from_operation TEXT, to_operation TEXT, minutes DOUBLE,
    file TEXT, "row" BIGINT
);

CREATE TABLE forbidden_moves (from_machine TEXT, to_machine TEXT, file TEXT, "row" BIGINT);

CREATE TABLE hinders (
    machine TEXT, operation TEXT, from_machine TEXT, to_machine TEXT,
    file TEXT, "row" BIGINT
);

-- Derived from the plant

CREATE TABLE recipe_matrix (
    recipe TEXT, step BIGINT, operation TEXT, machine TEXT, duration_min DOUBLE,
    start_temp_c DOUBLE, end_temp_c DOUBLE, power_kw DOUBLE,
    min_wait_min DOUBLE, max_wait_min DOUBLE, same_machine BOOLEAN
);

CREATE TABLE setup_matrix (machine TEXT, from_operation TEXT, to_operation TEXT, setup_min DOUBLE);

CREATE TABLE first_setups (machine TEXT, to_operation TEXT, setup_min DOUBLE);

-- The daily files

CREATE TABLE orders (
    order_id TEXT, recipe TEXT, release TIMESTAMPTZ, deadline TIMESTAMPTZ, priority DOUBLE,
    status TEXT,
    file TEXT, "row" BIGINT, file_date DATE
);

CREATE TABLE availability (
    machine TEXT, start_at TIMESTAMPTZ, end_at TIMESTAMPTZ, status TEXT,
    file TEXT, "row" BIGINT, file_date DATE
);

CREATE TABLE progress (
    order_id TEXT, step BIGINT, machine TEXT, start_at TIMESTAMPTZ, end_at TIMESTAMPTZ,
    file TEXT, "row" BIGINT, file_date DATE
);

CREATE TABLE decisions (
    order_id TEXT, action TEXT, step BIGINT, decided_at TIMESTAMPTZ,
    file TEXT, "row" BIGINT, file_date DATE
);

CREATE TABLE tariffs (
    start_at TIMESTAMPTZ, end_at TIMESTAMPTZ, price_per_kwh DOUBLE,
    file TEXT, "row" BIGINT, file_date DATE
);

-- Plans are numbered as they are made, so their numbers serve as a clock for the inputs.
CREATE TABLE internal.file_versions (
    file TEXT, kind TEXT, file_date DATE, sha256 TEXT, reading_key TEXT,
    since_plan_id BIGINT, until_plan_id BIGINT
);

CREATE TABLE internal.rejections (
    file TEXT, "row" BIGINT, order_id TEXT, reason TEXT, across_files BOOLEAN, since_plan_id BIGINT
);

-- Plans

CREATE TABLE plans (
    plan_id BIGINT, planned_at TIMESTAMPTZ, status TEXT,
    objective DOUBLE, bound DOUBLE, gap DOUBLE, solve_s DOUBLE,
    kind TEXT, production_date DATE, origin_at TIMESTAMPTZ,
    continues_plan_id BIGINT, superseded_by_plan_id BIGINT,
    made_at TIMESTAMPTZ, version TEXT,
    solver TEXT, minimised TEXT, time_limit_s DOUBLE, threads BIGINT, seed BIGINT,
    iterations BIGINT
);

CREATE TABLE plan_savings (
    plan_id BIGINT, energy_cost DOUBLE, blind_energy_cost DOUBLE,
    time_objective_min DOUBLE, blind_time_objective_min DOUBLE
);

CREATE TABLE plan_changes (
    plan_id BIGINT, order_id TEXT, step BIGINT, machine_before TEXT, start_before_at TIMESTAMPTZ,
    machine_after TEXT, start_after_at TIMESTAMPTZ
);

CREATE TABLE internal.flags (
    plan_id BIGINT, order_id TEXT, step BIGINT, rule TEXT, detail TEXT, progress_digest TEXT
);

-- A plan files a record for each order that is open or has changed: a row in `order_records`, and
-- the order's rows in the four tables after it. No record is ever altered.

CREATE TABLE internal.order_records (
    plan_id BIGINT, order_id TEXT, state TEXT, is_open BOOLEAN, is_withdrawn BOOLEAN,
    recipe TEXT, release BIGINT, deadline BIGINT, priority DOUBLE,
    last_start BIGINT, last_end BIGINT, first_planned BIGINT, order_digest TEXT, progress_digest TEXT
);

CREATE TABLE internal.step_records (
    plan_id BIGINT, order_id TEXT, step BIGINT, operation TEXT, machine TEXT,
    start BIGINT, "end" BIGINT, shelf BIGINT,
    turn BIGINT, wait_start BIGINT, wait_end BIGINT,
    operation_before TEXT, setup BIGINT, heating BIGINT, power_kw DOUBLE, heat_power_kw DOUBLE,
    production_date DATE, shift BIGINT
);

CREATE TABLE internal.move_records (
    plan_id BIGINT, order_id TEXT, step BIGINT, from_place TEXT, to_place TEXT,
    start BIGINT, "end" BIGINT, turn BIGINT
);

CREATE TABLE internal.hold_records (
    plan_id BIGINT, order_id TEXT, reason TEXT, since BIGINT, off_line BOOLEAN
);

CREATE TABLE internal.link_records (plan_id BIGINT, order_id TEXT, step BIGINT, off_line BOOLEAN);

-- Kept level with the current plan

CREATE TABLE internal.shifts (production_date DATE, shift BIGINT, start BIGINT, "end" BIGINT);

CREATE TABLE internal.prices (start BIGINT, "end" BIGINT, price_per_kwh DOUBLE, assumed BOOLEAN);

CREATE TABLE internal.ledger (
    order_id TEXT, machine TEXT, shift_start BIGINT, busy BIGINT, setup BIGINT, waiting BIGINT,
    energy_kwh DOUBLE, energy_cost DOUBLE, price_assumed BOOLEAN
);

CREATE TABLE internal.explanations (
    plan_id BIGINT, order_id TEXT, earliest_end BIGINT, explanation TEXT
);

CREATE TABLE internal.delays (
    plan_id BIGINT, order_id TEXT, part BIGINT, step BIGINT, cause TEXT, seconds BIGINT,
    detail TEXT, machine TEXT, other_order_id TEXT, obstacle_step BIGINT
);
