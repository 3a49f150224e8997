-- From OpenStreetMap's objects to streets. This runs in a database of its own, so no user's setting reaches it.
-- The table `rules` is the profile. The meaning of tags is that of wiki.openstreetmap.org.

-- name: objects
-- A line of OPL is `w7 Tkey=value,... Nn1x9.5y47.1,...`, in which %20% stands for a space.
CREATE MACRO opl(path, fields) AS TABLE
FROM read_csv(path, columns = fields, delim = ' ', quote = '', escape = '', header = false, auto_detect = false);

CREATE MACRO opl_nodes(path) AS TABLE
FROM opl(path, {'object': 'VARCHAR', 'tags': 'VARCHAR', 'x': 'VARCHAR', 'y': 'VARCHAR'});

CREATE MACRO unescaped(text) AS CASE WHEN contains(text, '%') THEN array_to_string(
    list_transform(split(text, '%'), lambda part, i: CASE WHEN i % 2 = 0 THEN chr(('0x' || part)::INTEGER) ELSE part END), ''
) ELSE text END;

CREATE TABLE objects AS
SELECT DISTINCT object[1] AS kind, object[2:]::BIGINT AS id, tags[2:] AS tags, members[2:] AS members
FROM (
    FROM opl(${others}, {'object': 'VARCHAR', 'tags': 'VARCHAR', 'members': 'VARCHAR'})
    UNION ALL
    SELECT object, tags, NULL FROM opl_nodes(${nodes})
);

CREATE TABLE tags AS
SELECT kind, id, split_part(pair, '=', 1) AS key, unescaped(split_part(pair, '=', 2)) AS value
FROM (SELECT kind, id, unnest(split(tags, ',')) AS pair FROM objects);

CREATE TABLE points AS
SELECT way, position, split_part(point, 'x', 1)[2:]::BIGINT AS node, replace(split_part(point, 'x', 2), 'y', ' ') AS place
FROM (
    SELECT id AS way, unnest(list) AS point, unnest(range(len(list))) AS position
    FROM (SELECT id, split(members, ',') AS list FROM objects WHERE kind = 'w' AND members <> '')
);

-- name: new_nodes
UPDATE points SET place = x[2:] || ' ' || y[2:] FROM opl_nodes(${nodes}) WHERE node < 0 AND object = 'n' || node;

-- name: meanings
CREATE MACRO amount(text) AS TRY_CAST(replace(regexp_extract(text, '^\d+([.,]\d+)?'), ',', '.') AS DOUBLE);

CREATE MACRO before(text, unit) AS coalesce(TRY_CAST(regexp_extract(text, '([\d.]+) ?' || unit, 1) AS DOUBLE), 0);

CREATE MACRO in_kmh(text) AS
amount(text) * CASE WHEN contains(text, 'mph') THEN 1.609344 WHEN contains(text, 'knots') THEN 1.852 ELSE 1 END;

CREATE MACRO in_metres_or_tonnes(text) AS CASE
    WHEN contains(text, '''') OR contains(text, 'ft') THEN 0.3048 * amount(text) + 0.0254 * before(text, '("|in)')
    WHEN contains(text, 'lb') THEN amount(replace(text, ',', '')) * 0.00045359
    WHEN contains(text, 'kg') THEN amount(replace(text, ',', '')) / 1000
    WHEN contains(text, 'st') THEN amount(text) * 0.90718
    ELSE amount(text)
END;

-- Minutes, hh:mm, hh:mm:ss or ISO 8601.
CREATE MACRO in_seconds(text) AS CASE
    WHEN regexp_full_match(text, '\d+(\.\d+)?') THEN 60 * amount(text)
    WHEN regexp_full_match(text, '\d+:\d+(:\d+)?')
    THEN 3600 * amount(text) + 60 * amount(split_part(text, ':', 2)) + coalesce(amount(split_part(text, ':', 3)), 0)
    WHEN text ^@ 'P' THEN 86400 * before(text, 'D') + 3600 * before(text, 'H') + 60 * before(text, 'M') + before(text, 'S')
END;

CREATE TABLE sides AS SELECT unnest([true, false]) AS is_forward;

-- The keys that can give leave, the most particular first.
CREATE TABLE modes AS
SELECT tag AS mode, number AS rank FROM rules WHERE rule = 'mode' UNION ALL SELECT 'access', 'Infinity'::DOUBLE;

-- What the rules for whole tags say about each object.
CREATE TABLE matched AS
SELECT
    kind,
    id,
    min(number) FILTER (rule = 'speed') AS speed,
    min(number) FILTER (rule = 'permitted') AS permitted,
    min(number) FILTER (rule = 'limit') AS most,
    max(number) FILTER (rule = 'implied') AS implied,
    max(number) FILTER (rule = 'oneway') AS oneway,
    bool_or(rule = 'oneway' AND number = 0) AS has_contraflow,
    max(number) FILTER (rule = 'barrier') AS barrier,
    max(number) FILTER (rule = 'delay') AS delay
FROM tags JOIN rules ON tag = key || '=' || value
GROUP BY ALL;

-- The tags with these keys that hold in each direction. One such as maxspeed:forward goes before the plain one.
CREATE MACRO sided(keys) AS TABLE
SELECT kind, id, is_forward, value, wanted.* EXCLUDE (spelling, is_forward)
FROM tags JOIN (
    SELECT *, unnest([key, key || if(is_forward, ':forward', ':backward')]) AS spelling, unnest([true, false]) AS is_plain
    FROM query_table(keys) _(key, rank), sides
) wanted ON tags.key = spelling;

-- Of `a;b`, the more lenient counts. A value that the profile lacks says nothing.
CREATE TABLE leave AS
SELECT kind, id, is_forward, arg_min(number, (rank, is_plain, -number)) AS access, isfinite(min(rank)) AS names_mode
FROM (SELECT *, trim(unnest(split(value, ';'))) AS part FROM sided('modes'))
JOIN rules ON rule = 'access' AND tag = part
GROUP BY ALL;

CREATE TABLE sizes AS SELECT tag || unnest(['', ':physical']), number FROM rules WHERE rule = 'size';

CREATE TABLE too_small AS
SELECT DISTINCT kind, id, is_forward FROM sided('sizes') WHERE nullif(in_metres_or_tonnes(value), 0) < rank;

CREATE TABLE speed_keys AS
FROM (VALUES ('maxspeed:advisory', 1), ('maxspeed', 3), ('maxspeed:type', 4), ('source:maxspeed', 5))
UNION ALL
SELECT 'maxspeed:' || mode, 2 FROM modes;

CREATE TABLE posted AS
SELECT id, is_forward, arg_min(kmh, (rank, is_plain, kmh)) AS kmh
FROM (
    SELECT id, is_forward, rank, is_plain, coalesce(
        in_kmh(value), own.number, anywhere.number, amount(regexp_extract(value, '^\w\w:(?:zone:?)?(\d+)$$', 1))
    ) AS kmh
    FROM (SELECT * REPLACE (lower(trim(value)) AS value) FROM sided('speed_keys') WHERE kind = 'w')
    LEFT JOIN (FROM rules WHERE rule = 'maxspeed') own ON own.tag = value
    LEFT JOIN (FROM rules WHERE rule = 'maxspeed') anywhere ON anywhere.tag = split_part(value, ':', 2)
)
WHERE kmh > 0
GROUP BY ALL;

-- 1 along the way, -1 against it, 0 both.
CREATE TABLE flows AS
SELECT id, arg_min(flow, rank) FILTER (mode <> 'access') AS for_mode, any_value(flow) FILTER (mode = 'access') AS for_vehicles
FROM (
    SELECT *, CASE
        WHEN value IN ('yes', 'true', '1') THEN 1
        WHEN value IN ('-1', 'reverse') THEN -1
        WHEN value IN ('no', 'false', '0', 'alternating') THEN 0
    END AS flow
    FROM tags JOIN modes ON key = if(mode = 'access', 'oneway', 'oneway:' || mode)
    WHERE kind = 'w' AND (mode <> 'access' OR ${is_vehicle} > 0)
)
GROUP BY id;

CREATE TABLE described AS
SELECT
    kind,
    id,
    any_value(value) FILTER (key = 'name') AS name,
    any_value(value) FILTER (key = 'ref') AS ref,
    any_value(value) FILTER (key = 'highway') AS highway,
    any_value(value) FILTER (key = 'route') AS route,
    any_value(value) FILTER (key = 'duration') AS duration,
    bool_or(key = 'barrier') AS is_barrier,
    arg_max(value, length(key)) FILTER (key IN ('direction', 'traffic_signals:direction')) AS facing
FROM tags
GROUP BY ALL;

-- A row for each direction that can be travelled. `usual` is the speed of the way's class.
CREATE TABLE passable AS
SELECT id, is_forward, usual, kmh, access = ${local} AS is_local
FROM (
    SELECT
        id,
        is_forward,
        coalesce(leave.access, implied, ${open}) AS access,
        coalesce(CASE WHEN names_mode AND leave.access = ${open} THEN permitted END, speed) AS usual,
        least(
            CASE WHEN ${maxspeed_share} > 0 THEN coalesce(${maxspeed_share} * posted.kmh, usual) ELSE least(posted.kmh, usual) END,
            most,
            ${top_speed}
        ) AS kmh,
        coalesce(for_mode, CASE WHEN has_contraflow THEN 0 END, for_vehicles, oneway, 0) AS flow
    FROM matched CROSS JOIN sides
    LEFT JOIN leave USING (kind, id, is_forward)
    LEFT JOIN posted USING (id, is_forward)
    LEFT JOIN flows USING (id)
    ANTI JOIN too_small USING (kind, id, is_forward)
    WHERE kind = 'w'
)
WHERE usual > 0 AND kmh > 0 AND access <> ${closed} AND flow <> if(is_forward, -1, 1);

-- name: ways
SELECT
    id,
    coalesce(max(kmh) FILTER (is_forward), 0) AS forward,
    coalesce(max(kmh) FILTER (NOT is_forward), 0) AS backward,
    bool_and(is_local) AS is_local,
    coalesce(any_value(CASE WHEN route IS NOT NULL THEN in_seconds(duration) END), 0)::DOUBLE AS duration
FROM passable JOIN (FROM described WHERE kind = 'w') USING (id)
GROUP BY id
ORDER BY id ASC

-- name: points
-- A node that the file lacks has NaN.
SELECT
    way,
    node,
    place,
    coalesce(TRY_CAST(split_part(place, ' ', 1) AS DOUBLE), 'NaN') AS lon,
    coalesce(TRY_CAST(split_part(place, ' ', 2) AS DOUBLE), 'NaN') AS lat
FROM points
WHERE way IN (SELECT id FROM passable)
ORDER BY way ASC, position ASC

-- name: obstacles
-- A barrier's own access tags go before what its kind suggests.
SELECT
    id,
    min(access) AS access,
    max(delay) FILTER (is_forward) AS forward,
    max(delay) FILTER (NOT is_forward) AS backward
FROM (
    SELECT
        id,
        is_forward,
        if(is_barrier AND leave.access IS NULL, coalesce(barrier, of_any_kind, 0), 0) AS wait,
        CASE
            WHEN NOT is_barrier THEN ${open}
            WHEN isinf(wait) OR too_small.id IS NOT NULL THEN ${closed}
            ELSE coalesce(leave.access, ${open})
        END AS access,
        if(isinf(wait), 0, wait) + if(facing = if(is_forward, 'backward', 'forward'), 0, coalesce(matched.delay, 0)) AS delay
    FROM described CROSS JOIN sides
    CROSS JOIN (SELECT any_value(number) AS of_any_kind FROM rules WHERE tag = 'barrier=*')
    LEFT JOIN matched USING (kind, id)
    LEFT JOIN leave USING (kind, id, is_forward)
    LEFT JOIN too_small USING (kind, id, is_forward)
    WHERE kind = 'n'
)
GROUP BY id
ORDER BY id ASC

-- name: junctions
-- `street_arcs` has a row for each direction of a street between two junctions, and rows with no way, which link vertices.
CREATE TABLE arcs AS
SELECT street_arcs.* EXCLUDE (line), usual FROM street_arcs LEFT JOIN passable ON id = way AND passable.is_forward = street_arcs.is_forward;

-- An edge cannot know the next one. So arriving costs what the gentlest turn from there does, and leaving the least
-- that is then left of any turn into it: the stem of a T pays both ways, and its bar nothing.
CREATE TABLE moves AS
SELECT *, min(seconds) OVER (PARTITION BY approach) AS gentlest
FROM (
    SELECT a.arc AS approach, b.arc AS exit, ${turn_seconds} * 2 / (1 + exp((abs(abs(a.last_heading - b.first_heading) - 180) - 90) / 14)) AS seconds
    FROM arcs a JOIN arcs b ON a.target = b.source AND a.street <> b.street
    WHERE a.arms > 2 AND ${turn_seconds} > 0
);

CREATE TABLE waits AS
SELECT arc, sum(seconds) AS seconds
FROM (
    SELECT arc, max(seconds) AS seconds
    FROM (
        SELECT approach AS arc, gentlest AS seconds FROM moves
        UNION ALL
        -- Besides the street's own continuation, another that is no smaller meets it.
        SELECT a.arc, ${junction_seconds}
        FROM arcs a JOIN (SELECT DISTINCT street, usual, unnest([source, target]) AS vertex FROM arcs) b
            ON b.vertex = a.target AND b.street <> a.street AND b.usual >= a.usual
        GROUP BY a.arc HAVING count(DISTINCT b.street) > 1
    )
    GROUP BY arc
    UNION ALL
    SELECT exit, min(seconds - gentlest) FROM moves GROUP BY exit
)
GROUP BY arc;

-- name: restrictions
CREATE TABLE members AS
SELECT id, member[1] AS kind, split_part(member, '@', 1)[2:]::BIGINT AS ref, split_part(member, '@', 2) AS role
FROM (SELECT id, unnest(split(members, ',')) AS member FROM objects WHERE kind = 'r' AND members <> '' AND ${is_vehicle} > 0);

-- A way that runs on through the node leaves open which half is meant, and its restriction is passed over.
CREATE TABLE signs AS
WITH
    binding AS (
        SELECT id, arg_min(value, rank) AS sign
        FROM tags JOIN modes ON key = if(mode = 'access', 'restriction', 'restriction:' || mode)
        WHERE kind = 'r' AND id NOT IN (
            SELECT id FROM (SELECT id, trim(unnest(split(value, ';'))) AS mode FROM tags WHERE kind = 'r' AND key = 'except')
            JOIN modes USING (mode)
        )
        GROUP BY id HAVING regexp_matches(sign, '^(no|only)_') AND NOT ends_with(sign, '_on_red')
    ),
    vias AS (SELECT id, min(ref) AS via FROM members WHERE role = 'via' GROUP BY id HAVING list(kind) = ['n']),
    -- Where a divide parts a way from the node, the row that crosses it stands for the way.
    ends AS (
        SELECT arc, way, source, target FROM arcs
        UNION ALL SELECT c.arc, a.way, NULL, c.target FROM arcs a JOIN arcs c ON c.way IS NULL AND c.source = a.target
        UNION ALL SELECT c.arc, a.way, c.source, NULL FROM arcs a JOIN arcs c ON c.way IS NULL AND c.target = a.source
    )
SELECT a.arc AS approach, b.arc AS exit, sign ^@ 'only_' AS is_only
FROM binding
JOIN vias USING (id)
JOIN (SELECT id, ref AS origin FROM members WHERE kind = 'w' AND role = 'from') USING (id)
JOIN (SELECT id, ref AS goal FROM members WHERE kind = 'w' AND role = 'to') USING (id)
JOIN ends a ON a.way = origin AND a.target = via
JOIN ends b ON b.way = goal AND b.source = via
QUALIFY count(*) OVER (PARTITION BY id, origin, goal) = 1;

-- Every turn at a junction with a sign.
CREATE TABLE turns AS
SELECT junction, approach, exit, NOT is_banned AND (is_named OR NOT bool_or(is_named) OVER (PARTITION BY approach)) AS is_allowed
FROM (
    SELECT
        a.target AS junction,
        a.arc AS approach,
        b.arc AS exit,
        coalesce(bool_or(NOT is_only), false) AS is_banned,
        coalesce(bool_or(is_only), false) AS is_named
    FROM arcs a JOIN arcs b ON a.target = b.source
    LEFT JOIN signs ON signs.approach = a.arc AND signs.exit = b.arc
    WHERE a.target IN (SELECT target FROM arcs JOIN signs ON arc = signs.approach)
    GROUP BY ALL
);

-- A restricted approach ends at a vertex of its own. Where all are restricted, one keeps the junction's, which
-- could otherwise not be reached.
CREATE TABLE arrivals AS
SELECT approach, junction, CASE
    WHEN is_free OR row_number() OVER (PARTITION BY junction ORDER BY is_free DESC, approach ASC) = 1 THEN junction
    ELSE ${spare} - 2 * approach
END AS vertex
FROM (SELECT approach, junction, bool_and(is_allowed) AS is_free FROM turns GROUP BY ALL);

-- An exit starts at one of its own, unless it is for exactly those who arrive at the junction's.
CREATE TABLE departures AS
SELECT exit, junction, ${spare} - 2 * exit - 1 AS vertex
FROM turns JOIN arrivals USING (approach, junction)
GROUP BY exit, junction HAVING bool_or(is_allowed <> (arrivals.vertex = junction));

-- name: streets
SELECT edge, source, target, ${seconds} AS seconds, * EXCLUDE (edge, source, target)
FROM (
    SELECT
        CASE WHEN way IS NOT NULL THEN arc + 1 END AS edge,
        coalesce(departures.vertex, source) AS source,
        coalesce(arrivals.vertex, target) AS target,
        metres,
        kmh,
        round(delay + coalesce(waits.seconds, 0), 1) AS delay,
        false AS closed,
        way,
        name,
        ref,
        coalesce(highway, route) AS highway,
        line
    FROM street_arcs
    LEFT JOIN waits USING (arc)
    LEFT JOIN arrivals ON approach = arc
    LEFT JOIN departures ON exit = arc
    LEFT JOIN (FROM described WHERE kind = 'w') ON id = way
    UNION ALL BY NAME
    SELECT DISTINCT arrivals.vertex AS source, departures.vertex AS target, 0 AS metres, 0 AS delay, false AS closed
    FROM turns JOIN arrivals USING (approach) JOIN departures USING (exit)
    WHERE is_allowed
)
ORDER BY edge ASC NULLS LAST, source ASC, target ASC

-- name: vertices
SELECT vertex AS id, lon, lat
FROM places JOIN (
    SELECT id, id AS vertex FROM places
    UNION SELECT junction, vertex FROM arrivals
    UNION SELECT junction, vertex FROM departures
) USING (id)
ORDER BY 1 ASC

-- name: seconds
CASE WHEN closed OR kmh <= 0 THEN 'Infinity'::DOUBLE WHEN metres = 0 THEN delay ELSE delay + metres * 3.6::DOUBLE / kmh END

-- name: tables
-- These two are made in the user's database.
CREATE TABLE ${streets} (
    edge BIGINT,
    source BIGINT,
    target BIGINT,
    seconds DOUBLE GENERATED ALWAYS AS (${seconds}),
    metres DOUBLE,
    kmh DOUBLE,
    delay DOUBLE DEFAULT 0,
    closed BOOLEAN DEFAULT false,
    way BIGINT,
    name VARCHAR,
    ref VARCHAR,
    highway VARCHAR,
    line VARCHAR
);

CREATE TABLE ${junctions} (id BIGINT, lon DOUBLE, lat DOUBLE);
