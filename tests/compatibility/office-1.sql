pragma application_id = 1396788301;
pragma user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE answers (
    submission integer not null references submissions (id),
    finding text not null,
    reason text not null,
    primary key (submission, finding)
);
INSERT INTO "answers" VALUES(2,'a warning','It is right');
CREATE TABLE calls (
    year integer primary key,
    deadline text,
    opened_by text not null,
    opened_at text not null
);
INSERT INTO "calls" VALUES(2015,'2016-03-10','Steward','2026-12-24T20:01:51.547496');
CREATE TABLE files (
    submission integer not null references submissions (id),
    position integer not null,
    name text not null,
    content blob not null,
    primary key (submission, position)
);
INSERT INTO "files" VALUES(1,0,'catch.csv',X'7661726961626C652C617265612C6167652C796561722C76616C75650A6465636C617265645F63617463682C46492C3153572C323031352C313030300A');
INSERT INTO "files" VALUES(2,0,'catch.csv',X'7661726961626C652C617265612C6167652C796561722C76616C75650A6465636C617265645F63617463682C46492C3153572C323031352C313030300A');
INSERT INTO "files" VALUES(3,0,'catch.csv',X'7661726961626C652C617265612C6167652C796561722C76616C75650A6465636C617265645F63617463682C46492C3153572C323031352C313030300A');
INSERT INTO "files" VALUES(4,0,'catch.csv',X'7661726961626C652C617265612C6167652C796561722C76616C75650A6465636C617265645F63617463682C46492C3153572C323031352C313030300A');
INSERT INTO "files" VALUES(5,0,'catch.csv',X'7661726961626C652C617265612C6167652C796561722C76616C75650A6465636C617265645F63617463682C46492C3153572C323031352C313030300A');
CREATE TABLE keys (
    sha256 text primary key,
    person text not null references people (name),
    kind text not null check (kind in ('link', 'token', 'session')),
    expires_at text not null
);
INSERT INTO "keys" VALUES('e9089cdcdf80a9d11db94dcde2fb15b9bf19e0eb1165f0fcfa9a84e1172b40dd','Provider','token','2999-01-01');
CREATE TABLE people (
    name text primary key,
    folded_name text not null unique,  -- without case, so that two people's names never look alike
    role text not null check (role in ('reader', 'provider', 'steward')),
    areas text not null,
    invited_at text not null,
    last_signed_in_at text,
    revoked_at text
);
INSERT INTO "people" VALUES('Provider','provider','provider','["FI"]','2026-12-24T20:01:51.549862',NULL,NULL);
INSERT INTO "people" VALUES('Reader','reader','reader','[]','2026-12-24T20:01:51.552518',NULL,'2026-12-24T20:01:51.555045');
CREATE TABLE settings (name text primary key, value text not null);
CREATE TABLE submissions (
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
INSERT INTO "submissions" VALUES(1,'draft','Provider',2015,'{"decimal": "."}','["FI"]','2026-12-24T20:01:52.491997',NULL,NULL,NULL,NULL,NULL,NULL,'["FI"]',0,0,1,0.0,NULL);
INSERT INTO "submissions" VALUES(2,'waiting','Provider',2015,'{"decimal": "."}','["FI"]','2026-12-24T20:01:53.073350','As counted','2026-12-24T20:01:55.437110',NULL,NULL,NULL,NULL,'["FI"]',0,0,1,0.0,NULL);
INSERT INTO "submissions" VALUES(3,'returned','Provider',2015,'{"decimal": "."}','["FI"]','2026-12-24T20:01:53.584992','As counted','2026-12-24T20:01:55.931399','Steward','2026-12-24T20:01:56.558596','Please check',NULL,'["FI"]',0,0,1,0.0,NULL);
INSERT INTO "submissions" VALUES(4,'accepted','Provider',2015,'{"decimal": "."}','["FI"]','2026-12-24T20:01:54.246161','As counted','2026-12-24T20:01:56.554064','Steward','2026-12-24T20:01:56.996444',NULL,1,'["FI"]',0,0,1,0.0,NULL);
INSERT INTO "submissions" VALUES(5,'withdrawn','Provider',2015,'{"decimal": "."}','["FI"]','2026-12-24T20:01:55.021849',NULL,NULL,'Provider','2026-12-24T20:01:57.132801',NULL,NULL,'["FI"]',0,0,1,0.0,NULL);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('submissions',5);
COMMIT;
