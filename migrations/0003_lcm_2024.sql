-- The life cycle model's arrays. Each has a view of its own name, made from the declaration.
create schema lcm_2024;

-- One row is one cell of one array, for the years given or else the widest complete span.
-- `margin` adds the cells of that many years on either side, with `in_span` false.
-- A submitted cell wins over one that is derived here.
create macro lcm_2024.cells(
    ref := null, first_year := null, last_year := null, nac_older := 'large', margin := 0
) as table
with given as (
    select ref::varchar as point, first_year::integer as opens_in,
        last_year::integer as closes_in, nac_older::varchar as nac_class, margin::integer as extra
)

select * from query($$
with inputs as materialized (
    select id, revision, variable, area, age, year, category, value, basis
    from store.observations_at((select point from given))
    where value is not null
),

estimated as materialized (
    select id, quantity, area, age, year, mean, log_mean, log_sd, basis, stale, input_revision
    from store.estimates_at((select point from given))
),

units as materialized (
    select
        code as area,
        country,
        complex = 'NAC' as in_nac,
        case when in_nac then 'small' else '1SW' end as younger,
        case
            when nac_class not in ('large', '2SW') then error('nac_older is large or 2SW')
            when in_nac then nac_class
            else 'MSW'
        end as older
    from store.areas cross join given
    where kind = 'stock_unit'
),

submitted as materialized (
    select
        i.variable as name,
        i.year,
        case when list_has_any(a.dimensions, ['SU', 'SU_NAC', 'SU_NEC', 'complex', 'country'])
            then i.area end as area,
        i.age,
        i.category,
        i.value,
        [i.id] as sources,
        i.revision
    from inputs as i
    join store.arrays as a on a.contract = 'lcm_2024' and a.name = i.variable
),

-- One row is one unit, sea age and year with reconstructed returns; 6 and 9 are the model's stages.
stages as materialized (
    select e.area, e.year, e.age, case when e.age = u.younger then '6' else '9' end as stage
    from estimated as e
    join units as u on u.area = e.area and e.age in (u.younger, u.older)
    where e.quantity = 'returns'
),

years as materialized (
    select unnest(range(min(year) - 8, max(year) + 1))::integer as year
    from (select year from stages union all select year from submitted)
),

logs as (
    select n.stem, s.year, s.area, e.log_mean, e.log_sd, [e.id] as sources
    from stages as s
    join (values
        ('returns', '6', 'N6'), ('returns', '9', 'N9'),
        ('homewater_catch', '6', 'C6'), ('homewater_catch', '9', 'C9'),
        ('delayed_catch', '6', 'C6_delSp'), ('delayed_catch', '9', 'C9_delSp')
    ) as n (quantity, stage, stem) using (stage)
    join estimated as e using (quantity, area, age, year)
    union all
    select 'C' || stage || kind, year, area, 0, 0, []::bigint[]
    from stages
    cross join (values ('_sup'), ('_delSp')) as k (kind)
    where kind = '_sup' or area != 'RU_KW'
    union all
    select n.stem, e.year, null, e.log_mean, e.log_sd, [e.id]
    from (values
        ('C5_NAC_1_lbnf', 'newfoundland_catch', 'NAC', 'maturing'),
        ('C8_NAC_3_lbnf', 'newfoundland_catch', 'NAC', '2SW'),
        ('C5_NAC_2_lbnf_lab', 'labrador_origin_catch', 'NAC', 'maturing'),
        ('C8_NAC_4_lbnf_lab', 'labrador_origin_catch', 'NAC', '2SW'),
        ('C5_NAC_2_lbnf_oth', 'other_origin_catch', 'NAC', 'maturing'),
        ('C8_NAC_4_lbnf_oth', 'other_origin_catch', 'NAC', '2SW'),
        ('C8_NAC_1_lbnf', 'non_maturing_catch', 'NAC', 'non_maturing'),
        ('C5_NEC_1_far', 'faroes_catch', 'NEC', 'maturing'),
        ('C8_NEC_1_far', 'faroes_catch', 'NEC', 'non_maturing'),
        ('C8_NEC_3_far', 'faroes_catch', 'NEC', 'MSW'),
        ('C8_2_gld_tot', 'greenland_catch', 'Atlantic', '1SW')
    ) as n (stem, quantity, area, age)
    join estimated as e using (quantity, area, age)
),

-- One row is one origin's weight in one catch and year. NAC's last year repeats the one before.
weights as (
    select n.name, y.year, e.area, e.mean as weight, e.id
    from (values
        ('p_C5_NEC_1_far_mu', 'faroes_origin_share', '1SW'),
        ('p_C8_NEC_1_far_mu', 'faroes_origin_share', '1SW'),
        ('p_C8_NEC_3_far_mu', 'faroes_origin_share', 'MSW'),
        ('p_C8_2_NEC_gld_mu', 'greenland_origin_share', 'MSW')
    ) as n (name, quantity, age)
    join estimated as e using (quantity, age)
    join units using (area)
    cross join (select distinct year from stages) as y
    union all
    select 'p_C8_2_NECNAC_gld_mu', year, area, mean, id
    from estimated
    where quantity = 'greenland_catch' and area in ('NEC', 'NAC')
    union all
    select 'p_C8_2_NAC_gld_mu', e.year + later.k, e.area, e.mean, e.id
    from estimated as e
    join units using (area)
    cross join (values (0), (1)) as later (k)
    where e.quantity = 'pfa_2sw'
        and (later.k = 0 or e.year = (select max(year) from estimated where quantity = 'pfa_2sw'))
),

-- Sums run over ordered lists, so that every machine adds in the same order.
shares as (
    select
        w.name,
        w.year,
        list(w.area order by w.area) as areas,
        list(w.id order by w.area) as sources,
        list(w.weight order by w.area) as weights
    from weights as w
    join store.arrays as a on a.contract = 'lcm_2024' and a.name = w.name
    group by w.name, w.year, a.cells_per_year
    having count(*) = a.cells_per_year
),

unfloored_shares as (
    select name, year, sources, unnest(areas) as area,
        coalesce(unnest(weights) / nullif(list_sum(weights), 0), 0) as share
    from shares
),

-- One row is one biological input in one year: the year's own value, else the one for all years.
biology as materialized (
    select i.variable, i.area, i.age, y.year, i.value, [i.id] as sources
    from inputs as i
    join years as y on coalesce(i.year, y.year) = y.year
    where i.variable in (
        'eggs_per_female', 'female_share', 'smolt_age_share', 'delayed_spawner_share',
        'egg_to_smolt_survival', 'origin_sample_size'
    )
    qualify i.year is not null or count(*) over (partition by i.variable, i.area, i.age, y.year) = 1
),

-- One row is one event in a unit's life at sea, in months from 1 January of the PFA year.
events as materialized (
    select u.area, e.event, e.months::double as months, []::bigint[] as sources
    from units as u
    cross join (values ('first', 7), ('younger', 8), ('second', 17), ('older', 18)) as e (event, months)
    where u.in_nac
    union all
    select area, 'start', 0, [] from units
    union all
    select u.area, e.event, i.value + e.later, [i.id]
    from units as u
    cross join (values
        ('first', 'months_to_faroes', '1SW', 0), ('second', 'months_to_faroes', 'MSW', 0),
        ('younger', 'return_months', '1SW', 0), ('older', 'return_months', 'MSW', 12),
        ('greenland', 'months_to_greenland', null, 0)
    ) as e (event, variable, age, later)
    join inputs as i on i.variable = e.variable and i.age is not distinct from e.age
    where (not u.in_nac or e.event = 'greenland')
        and (e.variable != 'return_months' or i.area in (u.area, u.country))
    qualify row_number() over (partition by u.area, e.event order by i.area != u.area) = 1
),

derived as materialized (
    select 'log_' || stem || suffix as name, year, area, null::varchar as age, null::varchar as category,
        case suffix when '_mu' then log_mean else greatest(log_sd, 0.05) end as value,
        sources,
        suffix = '_sd' and log_sd < 0.05 as floored,
        case
            when len(sources) = 0 then 'No such catch: the mean of its log is 0, and its SD the floor of 0.05.'
            when suffix = '_mu' then 'Mean of the logs of the draws; a draw under one fish counts as one.'
            else 'SD of the logs of the draws, at least 0.05.'
        end as formula
    from logs
    cross join (values ('_mu'), ('_sd')) as s (suffix)
    union all
    select name, year, area, null, null,
        greatest(share, 0.0001) / list_sum(list(greatest(share, 0.0001)) over (
            partition by name, year order by area
            rows between unbounded preceding and unbounded following
        )),
        sources, share < 0.0001,
        'The share of the sum of these means, raised to at least 0.0001 and renormalised.'
    from unfloored_shares
    union all
    select 'theta' || stage || '_surv', year, area, null, null, 1, [], false,
        'All fish that escape the homewater catch survive to spawn.'
    from stages
    union all
    select 'theta' || s.stage || '_delSp', s.year, s.area, null, null,
        coalesce(b.value, 0), coalesce(b.sources, []), false,
        'The share of delayed spawners; zero outside Kola / White Sea.'
    from stages as s
    left join biology as b
        on b.variable = 'delayed_spawner_share' and b.area = s.area and b.year = s.year
    where s.area != 'RU_KW' or b.value is not null
    union all
    select 'Stocking_2SW', s.year, s.area, null, null,
        coalesce(e.mean, 0), case when e.id is null then [] else [e.id] end, false,
        'Spawners in excess of returns in the USA; zero elsewhere.'
    from stages as s
    left join estimated as e
        on e.quantity = 'stocked_spawners' and e.area = s.area and e.age = s.age and e.year = s.year
    where s.stage = '9' and (s.area != 'US' or e.id is not null)
    union all
    select n.name, b.year, b.area, replace(b.age, 'MSW', '2SW'), null, b.value, b.sources, false,
        'The input itself.'
    from biology as b
    join (values
        ('eggs_per_female', 'eggs'), ('female_share', 'prop_female'), ('smolt_age_share', 'p_smolt')
    ) as n (variable, name) using (variable)
    union all
    select 'E_theta1', b.year, u.area, null, null, b.value, b.sources, false, 'The input itself.'
    from biology as b cross join units as u
    where b.variable = 'egg_to_smolt_survival'
    union all
    select 'N_Sample', year, null, null, null, value, sources, false, 'The input itself.'
    from biology
    where variable = 'origin_sample_size'
    union all
    select 'CV_theta1', null, u.area, null, null, i.value, [i.id], false, 'The input itself.'
    from inputs as i cross join units as u
    where i.variable = 'egg_to_smolt_survival_cv'
    union all
    select n.name, null, null, null, null, i.value, [i.id], false, 'The input itself.'
    from inputs as i
    join (values ('smolt_age_sample_size', 'N_Sample_sm'), ('startup_eggs_cv', 'CV_N1_pr'))
        as n (variable, name) using (variable)
    union all
    select g.name, null, a.area, null, null, b.months - a.months, a.sources || b.sources, false,
        'Months between two events. From 1 January, NAC has its fisheries at 7 and 17 and its returns at 8 and 18.'
    from (values
        ('deltat5_1', 'start', 'first'), ('deltat5_2', 'first', 'younger'),
        ('deltat8_1', 'start', 'first'), ('deltat8_2', 'first', 'greenland'),
        ('deltat8_2_1', 'greenland', 'second'), ('deltat8_2_2', 'second', 'older')
    ) as g (name, opens, closes)
    join events as a on a.event = g.opens
    join events as b on b.event = g.closes and b.area = a.area
    union all
    select 'omega', null, a.area, null, b.area, (a.area = b.area)::integer, [], false,
        'The identity matrix.'
    from units as a cross join units as b
    union all
    select name, null, null, null, null, value, [], false, 'A constant of the contract.'
    from (values ('E_M', 0.03), ('CV_M', 0.03), ('CV_dummy', 0.01), ('CV_hw', 0.05)) as c (name, value)
),

-- SalmoGlob's supplementary catches end three years early. Those years are assumed to have none.
short_supplements as (
    select name, max(year) + later.k as year, area,
        case when name like '%_mu' then 0 else 0.05 end as value
    from submitted
    cross join (values (1), (2), (3)) as later (k)
    where name in ('log_C6_sup_mu', 'log_C6_sup_sd', 'log_C9_sup_mu', 'log_C9_sup_sd')
    group by name, area, later.k
),

offers as materialized (
    select name, year, area, age, category,
        case when name in ('log_N6_sd', 'log_N9_sd') then greatest(value, 0.05) else value end as value,
        sources,
        name in ('log_N6_sd', 'log_N9_sd') and value < 0.05 as floored,
        'The submitted value.' as formula,
        1 as choice
    from submitted
    union all
    select *, 2 from derived
    union all
    select name, year, area, null, null, value, [], false,
        'No supplementary catch is assumed in the three years after the last one submitted.', 3
    from short_supplements
),

span as materialized (
    select coalesce((select opens_in from given), any_value(opening)) as opening,
        coalesce((select closes_in from given), any_value(closing)) as closing
    from store.widest_span('lcm_2024', (
        select list({'name': name, 'year': year, 'cells': cells})
        from (
            select name, year, count(distinct (area, age, category)) as cells
            from offers where year is not null group by name, year
        )
    ))
),

-- Submitted start-up values belong to the submitted first year, and structure is never submitted.
placed_offers as (
    select offers.*
    from offers cross join span cross join given
    where case
        when name in ('p_smolt_pr', 'E_theta1_pr') then year between opening - 8 and opening - 1
        when year is not null then year between opening - extra and closing + extra
        when name in ('mu_N1_pr', 'min_log_N9', 'max_log_N9') then opening = coalesce(
            (select value + 1970 from submitted where name = 'date_begin'),
            (select min(year) from submitted where name = 'log_N9_mu'),
            opening
        )
        else name not in ('N', 'N_NAC', 'N_NEC', 'nSm', 'date_begin', 'date_end', 'date_end_hindcast')
    end
    union all
    select offers.* replace (name || '_pr' as name, choice + 0.5 as choice)
    from offers cross join span
    where name in ('p_smolt', 'E_theta1') and year between opening - 8 and opening - 1
    union all
    select b.side || '_log_N9', null, area, null, null, value + b.step, sources, false,
        'The first year''s mean of log older returns, plus or minus one.', choice + 1.5
    from offers cross join span
    cross join (values ('min', -1), ('max', 1)) as b (side, step)
    where name = 'log_N9_mu' and year = opening
    union all
    -- Rounded, since logarithms differ between machines in their last digit.
    select 'mu_N1_pr', null, area, null, null,
        round(ln(greatest(list_avg(list(mean order by year)), 1)), 10), list(id order by year), false,
        'Log of the mean eggs of the first five years.', 2
    from estimated join units using (area) cross join span
    where quantity = 'eggs' and year between opening and least(opening + 4, closing)
    group by area, opening, closing
    having count(*) = least(5, closing - opening + 1)
    union all
    select c.name, null, null, null, null, c.value, [], false, 'Describes the export itself.', 2
    from span, lateral (values
        ('N', 25), ('N_NAC', 6), ('N_NEC', 19), ('nSm', 6), ('date_begin', opening - 1970),
        ('date_end', closing - 1970), ('date_end_hindcast', closing - 1970)
    ) as c (name, value)
    where c.value is not null
),

numbered as materialized (select *, row_number() over () as offer from placed_offers),

trust as (
    select offer, max(store.distrust(basis)) as distrust, bool_or(stale) as stale,
        max(revision) as revision, bool_or(id < 0) as reconstructed
    from (select offer, unnest(sources) as id from numbered)
    join (
        select id, basis, false as stale, revision from inputs
        union all
        select id, basis, stale, input_revision from estimated
    ) using (id)
    group by offer
)

select
    name, year, area, age, category,
    value::double as value,
    case when choice = 3 then 'assumed' else store.basis(distrust) end as basis,
    coalesce(stale, false) as stale,
    case
        when choice < 2 then 'submitted'
        when reconstructed then 'reconstructed'
        when len(sources) > 0 then 'input'
        else 'constant'
    end as source,
    floored,
    choice < 2 and coalesce(revision < max(revision) filter (where choice = 2) over cell, false)
        as hides_newer,
    choice < 2 and distrust > 2
        and coalesce(min(distrust) filter (where choice = 2) over cell <= 2, false) as hides_reported,
    formula,
    sources,
    name in ('p_smolt_pr', 'E_theta1_pr') or coalesce(year between opening and closing, true) as in_span
from numbered
cross join span
left join trust using (offer)
window cell as (partition by name, year, area, age, category)
qualify choice = min(choice) over cell
$$);
