-- name: files_in_force
SELECT file, sha256, reading_key
FROM internal.file_versions
WHERE kind = $1 AND until_plan_id IS NULL;

-- name: retire_files
UPDATE internal.file_versions SET until_plan_id = $2
WHERE until_plan_id IS NULL AND file IN (SELECT unnest($1::TEXT[]));

-- name: orders_days
SELECT min(file_date), max(file_date)
FROM internal.file_versions
WHERE kind = 'orders' AND until_plan_id IS NULL;

-- name: current_inputs
SELECT file, sha256 FROM plan_inputs WHERE plan_id = (SELECT max(plan_id) FROM plans);

-- Rows in files that the plan $1 had not read, or in orders files dated after its day.
-- name: rejections_unknown_to
SELECT file, "row", reason
FROM internal.rejections
WHERE since_plan_id > $1 OR file IN (
    SELECT file
    FROM internal.file_versions
    WHERE kind = 'orders'
        AND file_date > (SELECT production_date FROM plans WHERE plan_id = $1)
        AND file_date <= (SELECT arg_max(production_date, plan_id) FROM plans)
)
ORDER BY file, "row";
