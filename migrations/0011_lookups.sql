-- What the latest run's formulas looked up, so that the next run can redo only the estimates that
-- a change touches. This is a cache, not history: each run replaces it, and no archive holds it.
create table store.lookups_of (
    run integer not null,
    formulas varchar not null,  -- a hash of the reconstruction's code
    first_year integer not null,
    last_year integer not null
);

-- One row is one estimate that was made or tried.
create table store.lookups (
    quantity varchar not null,
    area varchar not null,
    age varchar,
    year integer,
    tag uinteger not null,  -- a checksum of those four labels
    looked_up uinteger[] not null,  -- the tags of the inputs and estimates asked for, found or not
    cause varchar,  -- JSON: what made it fail, if it did
    assumed varchar  -- JSON: the absent inputs that a default stood in for, if any
);
