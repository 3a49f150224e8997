-- From OpenStreetMap's objects to streets. This runs in a database of its own, so no user's setting reaches it.
-- The table `rules` is the profile. The meaning of tags is that of wiki.openstreetmap.org.

-- name: setup
CREATE TABLE rules AS FROM ${rules};

-- A line of OPL is `w7 Tkey=value,... Nn1,n2,...` or `n1 Tkey=value,... x9.5 y47.1`, in which %20% stands for a space.
CREATE MACRO opl(path) AS TABLE FROM read_csv(
    path,
    columns = {'object': 'VARCHAR', 'tags': 'VARCHAR', 'third': 'VARCHAR', 'fourth': 'VARCHAR'},
    delim = ' ', quote = '', escape = '', header = false, auto_detect = false, null_padding = true
);

CREATE MACRO unescaped(text) AS CASE WHEN contains(text, '%') THEN array_to_string(
    list_transform(split(text, '%'), lambda part, i: CASE WHEN i % 2 = 0 THEN chr(('0x' || part)::INTEGER) ELSE part END), ''
) ELSE text END;

CREATE MACRO tag_value(pairs, prefix) AS
unescaped(split_part(list_filter(pairs, lambda pair: pair ^@ prefix)[1], '=', 2));

-- A pattern for the tags that `meanings` and `restrictions` may read: these keys, alone or before a colon.
SET VARIABLE relevant = (
    SELECT '^(?:' || string_agg(DISTINCT regexp_escape(key), '|') || ')[:=]'
    FROM (
        SELECT split_part(tag, '=', 1) AS key FROM rules WHERE contains(tag, '=') OR rule IN ('mode', 'size')
        UNION ALL
        SELECT unnest([
            'access', 'barrier', 'direction', 'duration', 'except', 'highway', 'maxspeed', 'oneway', 'restriction',
            'route', 'source:maxspeed', 'traffic_signals:direction'
        ])
    )
);

-- name: objects
SELECT
    kind,
    id,
    hash(tags, CASE WHEN kind <> 'n' THEN third END) AS hash,
    coalesce(array_to_string(list_filter(pairs, lambda pair: regexp_matches(pair, getvariable('relevant'))), ','), '') AS tags,
    tag_value(pairs, 'name=') AS name,
    tag_value(pairs, 'ref=') AS ref,
    CASE WHEN third ^@ 'Nn' THEN split(third[3:], ',n')::BIGINT[] ELSE [] END AS nodes,
    CASE WHEN kind = 'r' THEN third[2:] END AS members
FROM (SELECT object[1] AS kind, object[2:]::BIGINT AS id, tags, split(tags[2:], ',') AS pairs, third FROM opl(${lines}))

-- name: new_nodes
-- The coordinates are in libosmium's units.
SELECT object[2:]::BIGINT AS id, (third[2:]::DOUBLE * 1e7)::INTEGER AS x, (fourth[2:]::DOUBLE * 1e7)::INTEGER AS y
FROM opl(${lines})
WHERE object ^@ 'n-' AND third <> 'x'

-- name: meanings
-- Here `id` is that of a tag set. Its meaning is worked out both for a way and for a node.
CREATE TABLE tags AS
SELECT id, split_part(pair, '=', 1) AS key, unescaped(split_part(pair, '=', 2)) AS value
FROM (SELECT id, unnest(split(tags, ',')) AS pair FROM ${tag_sets});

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

-- What the rules for whole tags say about each tag set.
CREATE TABLE matched AS
SELECT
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
SELECT id, is_forward, value, wanted.* EXCLUDE (spelling, is_forward)
FROM tags JOIN (
    SELECT *, unnest([key, key || if(is_forward, ':forward', ':backward')]) AS spelling, unnest([true, false]) AS is_plain
    FROM query_table(keys) _(key, rank), sides
) wanted ON tags.key = spelling;

-- Of `a;b`, the more lenient counts. A value that the profile lacks says nothing.
CREATE TABLE leave AS
SELECT id, is_forward, arg_min(number, (rank, is_plain, -number)) AS access, isfinite(min(rank)) AS names_mode
FROM (SELECT *, trim(unnest(split(value, ';'))) AS part FROM sided('modes'))
JOIN rules ON rule = 'access' AND tag = part
GROUP BY ALL;

CREATE TABLE sizes AS SELECT tag || unnest(['', ':physical']), number FROM rules WHERE rule = 'size';

CREATE TABLE too_small AS
SELECT DISTINCT id, is_forward FROM sided('sizes') WHERE nullif(in_metres_or_tonnes(value), 0) < rank;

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
    FROM (SELECT * REPLACE (lower(trim(value)) AS value) FROM sided('speed_keys'))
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
    WHERE mode <> 'access' OR ${is_vehicle} > 0
)
GROUP BY id;

CREATE TABLE described AS
SELECT
    id,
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
    LEFT JOIN leave USING (id, is_forward)
    LEFT JOIN posted USING (id, is_forward)
    LEFT JOIN flows USING (id)
    ANTI JOIN too_small USING (id, is_forward)
)
WHERE usual > 0 AND kmh > 0 AND access <> ${closed} AND flow <> if(is_forward, -1, 1);

-- name: way_meanings
-- A row for each tag set.
SELECT
    coalesce(max(kmh) FILTER (is_forward), 0) AS forward_kmh,
    coalesce(max(kmh) FILTER (NOT is_forward), 0) AS backward_kmh,
    coalesce(max(usual) FILTER (is_forward), 0) AS forward_usual,
    coalesce(max(usual) FILTER (NOT is_forward), 0) AS backward_usual,
    coalesce(bool_and(is_local), false) AS is_local,
    coalesce(any_value(CASE WHEN route IS NOT NULL THEN in_seconds(duration) END), 0)::DOUBLE AS duration,
    any_value(coalesce(highway, route)) AS highway
FROM described LEFT JOIN passable USING (id)
GROUP BY id
ORDER BY id ASC

-- name: node_meanings
-- A row for each tag set. A barrier's own access tags go before what its kind suggests.
SELECT
    min(access)::TINYINT AS access,
    max(delay) FILTER (is_forward) AS forward_delay,
    max(delay) FILTER (NOT is_forward) AS backward_delay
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
    LEFT JOIN matched USING (id)
    LEFT JOIN leave USING (id, is_forward)
    LEFT JOIN too_small USING (id, is_forward)
)
GROUP BY id
ORDER BY id ASC

-- name: members
CREATE TABLE members AS
SELECT
    id, tag_set, member[1] AS kind, split_part(member, '@', 1)[2:]::BIGINT AS ref, split_part(member, '@', 2) AS role
FROM (SELECT id, tag_set, unnest(split(members, ',')) AS member FROM ${relations} WHERE members <> '' AND ${is_vehicle} > 0);

-- name: restrictions
-- Only the arcs at a sign or a divide matter here. An arc that crosses a divide has no way.
CREATE TABLE arcs AS
WITH places AS (SELECT ref FROM members WHERE role = 'via' UNION SELECT source FROM ${crossings})
FROM ${street_arcs} WHERE source IN (FROM places) OR target IN (FROM places)
UNION ALL BY NAME
FROM ${crossings};

-- A way that runs on through the node leaves open which half is meant, and its restriction is passed over.
CREATE TABLE signs AS
WITH
    binding AS (
        SELECT id AS tag_set, arg_min(value, rank) AS sign
        FROM tags JOIN modes ON key = if(mode = 'access', 'restriction', 'restriction:' || mode)
        WHERE id NOT IN (
            SELECT id FROM (SELECT id, trim(unnest(split(value, ';'))) AS mode FROM tags WHERE key = 'except')
            JOIN modes USING (mode)
        )
        GROUP BY id HAVING regexp_matches(sign, '^(no|only)_') AND NOT ends_with(sign, '_on_red')
    ),
    vias AS (SELECT id, tag_set, min(ref) AS via FROM members WHERE role = 'via' GROUP BY id, tag_set HAVING list(kind) = ['n']),
    -- Where a divide parts a way from the node, the row that crosses it stands for the way.
    ends AS (
        SELECT arc, way, source, target FROM arcs
        UNION ALL SELECT c.arc, a.way, NULL, c.target FROM arcs a JOIN arcs c ON c.way IS NULL AND c.source = a.target
        UNION ALL SELECT c.arc, a.way, c.source, NULL FROM arcs a JOIN arcs c ON c.way IS NULL AND c.target = a.source
    )
SELECT a.arc AS approach, b.arc AS exit, sign ^@ 'only_' AS is_only
FROM binding
JOIN vias USING (tag_set)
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

-- name: departures
SELECT exit AS arc, vertex FROM departures WHERE exit < ${count}

-- name: arrivals
SELECT approach AS arc, vertex FROM arrivals WHERE approach < ${count}

-- name: added_vertices
SELECT vertex, junction
FROM (SELECT vertex, junction FROM arrivals UNION ALL SELECT vertex, junction FROM departures)
WHERE vertex <> junction
ORDER BY vertex ASC

-- name: passages
-- The arcs that follow no way: those across divides, and the allowed turns at a junction that has been split.
SELECT NULL::BIGINT AS edge, source, target, 0::DOUBLE AS metres, NULL::DOUBLE AS kmh, delay, NULL::BIGINT AS way
FROM (
    SELECT
        coalesce(departures.vertex, source) AS source,
        coalesce(arrivals.vertex, target) AS target,
        ${through_seconds} AS delay
    FROM arcs LEFT JOIN arrivals ON approach = arc LEFT JOIN departures ON exit = arc
    WHERE way IS NULL
    UNION ALL
    SELECT DISTINCT arrivals.vertex, departures.vertex, 0
    FROM turns JOIN arrivals USING (approach) JOIN departures USING (exit)
    WHERE is_allowed
)
ORDER BY source ASC, target ASC

-- name: streets
-- The columns of the table of streets that are not text, for some arcs in their order.
SELECT edge, source, target, ${seconds} AS seconds, metres, kmh, delay, closed, way
FROM (SELECT * REPLACE (round(delay, 1) AS delay), false AS closed FROM ${arcs})

-- name: seconds
-- These are multiples of 1/1024, so that their sums are exact and labels can hold them as integers.
CASE
    WHEN closed OR kmh <= 0 THEN 'Infinity'::DOUBLE
    ELSE round(1024 * CASE WHEN metres = 0 THEN delay ELSE delay + metres * 3.6::DOUBLE / kmh END) / 1024
END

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
