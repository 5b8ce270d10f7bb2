-- A release depends on nothing that can change. It records its areas and what each short contract
-- name meant, and a run records what it read. Format 6 recorded none of this, so its values are
-- written out here. warehouse/migrating.py explains the `amend` blocks.
create table store.release_contracts (
    release varchar not null,
    model varchar not null,
    contract varchar not null
);

-- The variables that a run's formulas looked up, whether or not they had a value.
create table store.run_variables (run integer not null, variable varchar not null);

create table store.run_parameters (run integer not null, name varchar not null, value double not null);

-- Rewritten from schemas/areas.py whenever that changes.
create table store.catalogue_areas as select *, null::varchar as annex_name from store.areas;
drop table store.areas;

create table store.release_areas as
select null::varchar as release, * from store.catalogue_areas limit 0;

-- The areas of format 6, and of the contracts that were released with it. They never change.
create table store.format_6_areas as
with listed (position, code, name, kind, parent, complex, annex_name) as (
    from (values
        (1, 'LB', 'Labrador', 'stock_unit', 'NAC', 'NAC', null),
        (2, 'NF', 'Newfoundland', 'stock_unit', 'NAC', 'NAC', null),
        (3, 'QC', 'Québec', 'stock_unit', 'NAC', 'NAC', null),
        (4, 'GF', 'Gulf', 'stock_unit', 'NAC', 'NAC', null),
        (5, 'SF', 'Scotia-Fundy', 'stock_unit', 'NAC', 'NAC', null),
        (6, 'US', 'USA', 'stock_unit', 'NAC', 'NAC', null),
        (7, 'FR', 'France', 'stock_unit', 'NEC_S', 'NEC_S', 'FRANCE-ALL'),
        (8, 'EW', 'England & Wales', 'stock_unit', 'NEC_S', 'NEC_S', 'ENGLANDWALES-ALL'),
        (9, 'IR', 'Ireland', 'stock_unit', 'NEC_S', 'NEC_S', 'IRELAND-ALL'),
        (10, 'NI_FO', 'Northern Ireland, Foyle', 'stock_unit', 'NI', 'NEC_S', 'NIRELAND-FOYLE'),
        (11, 'NI_FB', 'Northern Ireland, DCAL area', 'stock_unit', 'NI', 'NEC_S', 'NIRELAND-DCAL'),
        (12, 'SC_WE', 'Scotland, west', 'stock_unit', 'SC', 'NEC_S', 'SCOTLAND-WEST'),
        (13, 'SC_EA', 'Scotland, east', 'stock_unit', 'SC', 'NEC_S', 'SCOTLAND-EAST'),
        (14, 'IC_SW', 'Iceland, south and west', 'stock_unit', 'IC', 'NEC_S', 'ICELAND-SW'),
        (15, 'IC_NE', 'Iceland, north and east', 'stock_unit', 'IC', 'NEC_N', 'ICELAND-NE'),
        (16, 'SW', 'Sweden', 'stock_unit', 'NEC_N', 'NEC_N', 'SWEDEN-ALL'),
        (17, 'NO_SE', 'Norway, south-east', 'stock_unit', 'NO', 'NEC_N', 'NORWAY-SE'),
        (18, 'NO_SW', 'Norway, south-west', 'stock_unit', 'NO', 'NEC_N', 'NORWAY-SW'),
        (19, 'NO_MI', 'Norway, middle', 'stock_unit', 'NO', 'NEC_N', 'NORWAY-MID'),
        (20, 'NO_NO', 'Norway, north', 'stock_unit', 'NO', 'NEC_N', 'NORWAY-NORTH'),
        (21, 'FI', 'Finland', 'stock_unit', 'NEC_N', 'NEC_N', 'FINLAND-ALL'),
        (22, 'RU_KB', 'Russia, Kola / Barents Sea', 'stock_unit', 'RU', 'NEC_N', 'RUSSIA-KOLABARENTS'),
        (23, 'RU_KW', 'Russia, Kola / White Sea', 'stock_unit', 'RU', 'NEC_N', 'RUSSIA-KOLAWHITE'),
        (24, 'RU_AK', 'Russia, Archangel / Karelia', 'stock_unit', 'RU', 'NEC_N', 'RUSSIA-ARCHANGEL'),
        (25, 'RU_RP', 'Russia, Pechora River', 'stock_unit', 'RU', 'NEC_N', 'RUSSIA-PECHORA'),
        (26, 'NI', 'Northern Ireland', 'country', 'NEC_S', 'NEC_S', null),
        (27, 'SC', 'Scotland', 'country', 'NEC_S', 'NEC_S', null),
        (28, 'IC', 'Iceland', 'country', 'NEC', null, null),
        (29, 'NO', 'Norway', 'country', 'NEC_N', 'NEC_N', null),
        (30, 'RU', 'Russia', 'country', 'NEC_N', 'NEC_N', null),
        (31, 'NAC', 'North America', 'complex', 'Atlantic', null, null),
        (32, 'NEC_S', 'Southern NEAC', 'complex', 'NEC', null, null),
        (33, 'NEC_N', 'Northern NEAC', 'complex', 'NEC', null, null),
        (34, 'NEC', 'North-East Atlantic', 'region', 'Atlantic', null, null),
        (35, 'Atlantic', 'North Atlantic', 'region', null, null, null),
        (57, 'FAR', 'Faroes', 'fishery', null, null, 'FAROES-ALL'),
        (58, 'GLD', 'West Greenland', 'fishery', null, null, 'GREENLAND-WEST'),
        (59, 'SPM', 'St Pierre & Miquelon', 'fishery', null, null, null),
        (60, 'NFLB', 'Newfoundland and Labrador sea fisheries', 'fishery', null, null, null),
        (61, 'SFA1_7', 'Labrador and north-east Newfoundland (SFA 1-7, 14B)', 'fishery', 'NFLB', null, null),
        (62, 'SFA3_7', 'North-east Newfoundland (SFA 3-7)', 'fishery', 'NFLB', null, null),
        (63, 'SFA8_14A', 'South and west Newfoundland (SFA 8-14A)', 'fishery', 'NFLB', null, null)
    )
    union all
    select position, 'SFA' || number, 'Salmon Fishing Area ' || replace(number, '_', '-'),
        'sub_area', unit, 'NAC', null
    from (values
        (36, '1', 'LB'), (37, '2', 'LB'), (38, '14B', 'LB'), (39, '3', 'NF'), (40, '4', 'NF'),
        (41, '5', 'NF'), (42, '6', 'NF'), (43, '7', 'NF'), (44, '8', 'NF'), (45, '9', 'NF'),
        (46, '10', 'NF'), (47, '11', 'NF'), (48, '12', 'NF'), (49, '13', 'NF'),
        (50, '14A', 'NF'), (51, '15', 'GF'), (52, '16', 'GF'), (53, '17', 'GF'),
        (54, '18', 'GF'), (55, '19_21', 'SF'), (56, '23', 'SF')
    ) as fishing_areas (position, number, unit)
)

select
    a.code, a.name, a.kind, a.parent, a.complex,
    case when a.kind = 'stock_unit' then coalesce(nullif(a.parent, a.complex), a.code) end as country,
    case when country = 'IC' then a.code else country end as management_unit,
    case when a.kind in ('sub_area', 'fishery') then coalesce(a.parent, a.code) else a.code end
        as reporter,
    (
        select coalesce(list(u.code order by u.position), []) from listed as u
        where u.kind = 'stock_unit'
            and a.code in (u.code, u.parent, u.complex, left(u.complex, 3), 'Atlantic')
    ) as stock_units,
    a.position,
    a.annex_name
from listed as a
order by a.position;

create view store.format_6_releases as
select name from store.releases where name not in (select release from store.release_contracts);

comment on view store.format_6_releases is
'Releases made before each one recorded its areas and contracts. One row is one release.';

-- A release has the areas that it was made with. Any other ref has today's.
create macro store.areas_at(ref) as table
select * exclude (release) from store.release_areas where release = ref::varchar
union all
select * from store.format_6_areas
where exists (select 1 from store.format_6_releases where name = ref::varchar)
union all
select * from store.catalogue_areas
where not exists (select 1 from store.releases where name = ref::varchar);

create view store.areas as select * from store.areas_at(store.chosen_ref());

comment on view store.areas is 'The areas at the chosen release or revision. One row is one area.';

-- A run with no record is of format 6, and read these.
create macro store.variables_read(of_run) as table
select variable from store.run_variables where run = of_run
union all
select unnest([
    'declared_catch', 'unreported_rate', 'unreported_rate_uncertainty', 'exploitation_rate',
    'exploitation_rate_uncertainty', 'declared_net_catch', 'declared_rod_catch', 'released_catch',
    'small_river_returns', 'closed_river_returns', 'declared_returns', 'delayed_spawner_catch',
    'one_sw_share', 'north_east_catch', 'north_east_one_sw_share', 'north_east_unreported_rate',
    'north_east_scottish_share', 'fill_error_variance', 'fill_model_variance', 'returns',
    'spawners', 'commercial_catch', 'subsistence_catch', 'angling_catch', 'labrador_origin_share',
    'commercial_exploitation_rate', 'two_sw_share', 'reported_harvest_t', 'unreported_harvest_t',
    'mean_weight_kg', 'nac_share', 'sampled_fish', 'continent_one_sw_share',
    'greenland_country_share', 'wild_share', 'faroes_southern_share', 'origin_share_year',
    'smolt_age_share', 'eggs_per_female', 'female_share', 'delayed_spawner_share',
    'return_months', 'months_to_faroes', 'months_to_greenland'
]) as variable
where not exists (select 1 from store.run_variables where run = of_run);

-- amend store.changed_inputs
--   replace: select name from store.variables where reconstruction
--   with:    select variable from store.variables_read(store.run_at(ref))

create view store.counted_variables as
select variable from store.variables_read(store.run_at(store.chosen_ref()))
where exists (select 1 from store.releases where name = store.chosen_ref()::varchar)
union all
select name from store.variables
where reconstruction
    and not exists (select 1 from store.releases where name = store.chosen_ref()::varchar);

comment on view store.counted_variables is
'The variables that coverage counts: at a release, those that its run read. One row is one variable.';

-- amend coverage
--   replace: join store.variables as v on v.name = o.variable
--   with:    left join store.counted_variables as v on v.variable = o.variable
--   replace: v.reconstruction or v.name like
--   with:    v.variable is not null or o.variable like
comment on view coverage is
'One row is one stock unit or fishery in one year: missing, or the least trusted basis of its inputs.';

-- amend lcm_2024.cells
--   replace: store.areas
--   with:    store.format_6_areas

-- Unless unit_timing is materialized, DuckDB 1.5.1 silently drops the months_to_return arrays.
-- amend neac_pfa_2015.cells
--   replace: store.areas
--   with:    store.format_6_areas
--   replace: unit_timing as (
--   with:    unit_timing as materialized (

-- amend reference_points_at
--   replace: store.areas
--   with:    store.areas_at((select point from given))

create view release_contracts as
with recorded as (
    select release, model, contract from store.release_contracts
    union all
    select r.name, c.model, c.contract
    from store.format_6_releases as r
    cross join (values
        ('lcm', 'lcm_2024'), ('nac-pfa', 'nac_pfa_2021'), ('neac-pfa', 'neac_pfa_2015')
    ) as c (model, contract)
)

select release, model, contract
from recorded
where release in (select name from releases)
order by release, model;
comment on view release_contracts is
'One row is the contract that a model''s short name means at one release.';

create view run_parameters as
select run, name, value
from store.run_parameters
where run in (select run from runs)
order by run, name;
comment on view run_parameters is
'One row is a constant or default that one run reconstruction used. Runs of format 6 have none.';
