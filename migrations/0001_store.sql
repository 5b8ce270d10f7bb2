-- The private tables. History is append-only: nothing in them is ever updated or deleted,
-- except the copies of the catalogue (areas, variables, arrays). Times are UTC.
--
-- A file that DuckDB 1.1 can open drops the word `materialized` from stored macros, and 1.1 then
-- takes minutes to plan a long one. So long macros, here and later, keep their body as text for
-- query(), and hand it their arguments in a one-row table, `given`.
create schema store;

create table store.migrations (number integer not null, name varchar not null);

-- The fingerprint of the declarations that the catalogue tables and array views were made from.
create table store.catalogue (fingerprint varchar not null);

create table store.areas (
    code varchar not null,
    name varchar not null,
    kind varchar not null,
    parent varchar,
    complex varchar,
    country varchar,
    management_unit varchar,
    reporter varchar not null,
    stock_units varchar[] not null,
    position integer not null
);

create table store.variables (
    name varchar not null,
    meaning varchar not null,
    unit varchar not null,
    minimum double,
    maximum double,
    kind varchar not null,
    reconstruction boolean not null
);

create table store.arrays (
    contract varchar not null,
    name varchar not null,
    meaning varchar not null,
    unit varchar not null,
    dimensions varchar[] not null,
    cells_per_year integer,  -- null unless the array bounds the span of an export
    years_after integer not null,
    earliest integer not null
);

create table store.revisions (
    revision integer not null,
    created_at timestamp not null,
    author varchar not null,
    message varchar,
    action varchar not null,
    reverts integer,
    hash varchar not null
);

create table store.originals (sha256 varchar not null, content blob not null);

create table store.submissions (
    submission integer not null,
    revision integer not null,
    file varchar not null,
    sha256 varchar not null
);

-- One row is one key's new state in one revision. Ids only grow.
create table store.observations (
    id bigint not null,
    revision integer not null,
    variable varchar not null,
    area varchar not null,
    age varchar,
    year integer,
    bound varchar,
    category varchar,
    value double check (isfinite(value)),
    missing varchar,
    withdrawn boolean not null,
    basis varchar not null check (basis in ('reported', 'corrected', 'imputed', 'assumed')),
    printed double,
    reason varchar,
    scale double,
    submission integer,
    sheet varchar,
    cell varchar,
    heading varchar,
    check ((value is not null)::integer + (missing is not null)::integer + withdrawn::integer = 1)
);

create table store.notes (
    revision integer not null,
    area varchar,
    year integer,
    note varchar not null,
    file varchar,
    sheet varchar,
    cell varchar
);

-- Warnings recorded with a revision, or with a release where `release` is set.
create table store.findings (
    revision integer not null,
    release varchar,
    position integer not null,
    check_id varchar not null,
    severity varchar not null,
    message varchar not null,
    file varchar,
    sheet varchar,
    cell varchar,
    heading varchar,
    variable varchar,
    area varchar,
    age varchar,
    year integer,
    bound varchar,
    category varchar,
    value double,
    expected double,
    fish double
);

create table store.acceptances (
    revision integer not null,
    variable varchar not null,
    area varchar not null,
    age varchar,
    year integer,
    bound varchar,
    category varchar,
    value double not null,
    reason varchar not null,
    withdrawn boolean not null
);

create table store.declarations (
    revision integer not null,
    name varchar not null,
    declaration varchar not null  -- JSON
);

create table store.runs (
    run integer not null,
    revision integer not null,
    created_at timestamp not null,
    author varchar not null,
    seed bigint not null,
    draws integer not null,
    software varchar not null,
    hash varchar not null
);

-- In `sources`, here and in the contracts, a positive number is an observation's id and a
-- negative one is the id of an estimate of the same run.
create table store.estimates (
    run integer not null,
    id bigint not null check (id < 0),
    quantity varchar not null,
    area varchar not null,
    age varchar,
    year integer,
    mean double not null,
    sd double not null,
    log_mean double not null,
    log_sd double not null,
    q05 double not null,
    median double not null,
    q95 double not null,
    basis varchar not null,
    input_revision integer not null,
    formula varchar not null,
    sources bigint[] not null
);

create table store.releases (
    name varchar not null,
    revision integer not null,
    run integer,
    created_at timestamp not null,
    author varchar not null,
    message varchar,
    hash varchar not null
);

create table store.release_arrays (
    release varchar not null,
    contract varchar not null,
    name varchar not null,
    hash varchar not null
);

-- A ref is a release's name or a revision's number. Null is the present.
create macro revision_at(ref) as coalesce(
    case
        when ref is null then (select coalesce(max(revision), 0) from store.revisions)
        when ref::varchar = '0' then 0
        else (
            select max(revision) from (
                select revision, name as label from store.releases
                union all
                select revision, revision::varchar as label from store.revisions
            ) where label = ref::varchar
        )
    end,
    error('There is no release or revision ' || coalesce(ref::varchar, ''))::integer
);

-- A release keeps the run that it was made with; a revision has the newest run up to it.
create macro store.run_at(ref) as (
    select (list(run order by is_release desc, revision desc, run desc))[1] from (
        select run, revision, true as is_release from store.releases where name = ref::varchar
        union all
        select run, revision, false as is_release from store.runs where revision <= revision_at(ref)
    )
);

create macro store.observations_at(ref) as table
select *
from store.observations
where not withdrawn and id in (
    select max(id)
    from store.observations
    where revision <= revision_at(ref)
    group by variable, area, age, year, bound, category
);

-- One row is one key whose state differs between two revisions.
create macro store.changes(since, upto) as table
with ends as (select since as old_end, upto as new_end),

pairs as (
    select
        variable, area, age, year, bound, category,
        max(id) filter (where revision <= old_end) as old_id,
        max(id) filter (where revision <= new_end) as new_id
    from store.observations cross join ends
    where area in (
        select area from store.observations cross join ends
        where (revision <= old_end) != (revision <= new_end)
    )
    group by variable, area, age, year, bound, category
    having old_id is distinct from new_id
)

select
    pairs.*,
    older.value as old_value,
    newer.value as new_value,
    older.missing as old_missing,
    newer.missing as new_missing,
    case when not older.withdrawn then older.basis end as old_basis,
    case when not newer.withdrawn then newer.basis end as new_basis,
    newer.revision
from pairs
left join store.observations as older on older.id = pairs.old_id
left join store.observations as newer on newer.id = pairs.new_id
where old_value is distinct from new_value
    or old_missing is distinct from new_missing
    or old_basis is distinct from new_basis;

-- One row is one input of the reconstruction that has changed since the run.
create macro store.changed_inputs(ref) as table
select *
from store.changes(
    coalesce((select revision from store.runs where run = store.run_at(ref)), 2147483647),
    revision_at(ref)
)
where variable in (select name from store.variables where reconstruction)
    and coalesce(old_value, new_value) is not null
    and store.run_at(ref) is not null;

-- An estimate is stale when anything it was made from has changed. A value that the run never
-- saw could bear on any estimate, so it makes all of them stale.
create macro store.estimates_at(ref) as table
with recursive stored as materialized (
    select * from store.estimates where run = store.run_at(ref)
),

changed as materialized (select old_id, old_value, revision from store.changed_inputs(ref)),

links as materialized (
    select id, unnest(sources) as source from stored where exists (select 1 from changed)
),

touched as (
    select old_id as id, revision from changed
    union
    select links.id, touched.revision from touched join links on links.source = touched.id
),

latest as (select id, max(revision) as revision from touched group by id)

select
    stored.* replace (greatest(stored.input_revision, coalesce(latest.revision, 0)) as input_revision),
    latest.id is not null or exists (select 1 from changed where old_value is null) as stale
from stored
left join latest using (id);

create macro store.distrust(label) as
list_position(['reported', 'corrected', 'imputed', 'assumed'], label);

create macro store.basis(distrust) as
['reported', 'corrected', 'imputed', 'assumed'][coalesce(distrust, 1)];

-- The longest unbroken run of years in which a contract has every cell; the latest, on a tie.
-- `tally` lists {name, year, cells}: how many cells each array has in each year.
create macro store.widest_span(contract_name, tally) as table
with counted as (select unnest(tally, recursive := true)),

needed as (
    select candidate.year, arrays.name, arrays.cells_per_year, candidate.year + ahead.k as in_year
    from (select distinct year from counted) as candidate
    cross join store.arrays
    join range(10) as ahead (k) on ahead.k <= arrays.years_after
    where arrays.contract = contract_name
        and arrays.cells_per_year is not null
        and candidate.year + ahead.k >= arrays.earliest
        and candidate.year >= (
            select min(earliest) from store.arrays
            where contract = contract_name and cells_per_year is not null
        )
),

complete as (
    select needed.year, needed.year - row_number() over (order by needed.year) as stretch
    from needed
    left join counted on counted.name = needed.name and counted.year = needed.in_year
    group by needed.year
    having bool_and(coalesce(counted.cells, 0) = needed.cells_per_year)
)

select min(year) as opening, max(year) as closing
from complete
group by stretch
order by count(*) desc, closing desc
limit 1;
