-- The office file, in SQLite. Times are UTC, in ISO 8601. Lists and mappings are JSON.

-- One row is someone who was invited.
create table people (
    name text primary key,
    folded_name text not null unique,  -- without case, so that two people's names never look alike
    role text not null check (role in ('reader', 'provider', 'steward')),
    areas text not null,
    invited_at text not null,
    last_signed_in_at text,
    revoked_at text
);

-- One row is a sign-in link, a script's token or a browser's session. The secret is never stored.
create table keys (
    sha256 text primary key,
    person text not null references people (name),
    kind text not null check (kind in ('link', 'token', 'session')),
    expires_at text not null
);

-- One row is something that the app remembers between starts, such as its address.
create table settings (name text primary key, value text not null);

-- One row is a year's data call. The one opened last is current.
create table calls (
    year integer primary key,
    deadline text,
    opened_by text not null,
    opened_at text not null
);

-- One row is one set of files that someone handed in.
create table submissions (
    id integer primary key autoincrement,
    state text not null
        check (state in ('draft', 'waiting', 'accepted', 'returned', 'withdrawn')),
    sender text not null,
    call_year integer references calls (year),
    options text not null,  -- how to read the files
    permitted_areas text,  -- the sender's; null for a steward, who may send any
    created_at text not null,
    message text,
    sent_at text,
    decided_by text,
    decided_at text,
    comment text,
    revision integer,
    -- From the latest preview, so that lists need not read the files.
    areas text not null,
    errors integer not null,
    warnings integer not null,
    changes integer not null,
    fish_at_stake real not null,
    -- While it is being accepted: what its revision will look like, in case the process is killed.
    accepting text
);

-- One row is one file of a submission, as it was uploaded.
create table files (
    submission integer not null references submissions (id),
    position integer not null,
    name text not null,
    content blob not null,
    primary key (submission, position)
);

-- One row is a sender's reason why a value that raised a warning is right.
create table answers (
    submission integer not null references submissions (id),
    finding text not null,
    reason text not null,
    primary key (submission, finding)
);
