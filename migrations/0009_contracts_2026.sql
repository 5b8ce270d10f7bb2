-- The 2026 version of each contract. Each is an amended copy of the version before it: a macro
-- that called that version instead would take DuckDB 1.1 five times as long to plan.

-- One row is one continent's natural mortality per month in a year, as schemas/mortality.py finds
-- it: the latest value up to that year, else the annex's. The uncertainty is a half-width of two
-- SDs. Europe's may come from the Faroes form.
create macro store.mortality_at(ref, in_year) as table
with asked as (select coalesce(in_year, 2100) as up_to),

chosen as (
    select case area when 'NAC' then 'NAC' else 'NEC' end as continent, variable, id, value, basis
    from store.observations_at(ref) as o cross join asked
    where variable in ('natural_mortality', 'natural_mortality_uncertainty')
        and value is not null and coalesce(year, up_to) <= up_to
    qualify row_number() over (
        partition by continent, variable order by coalesce(year, up_to) desc, area = 'FAR', year is null
    ) = 1
)

select
    c.continent,
    coalesce(m.value, 0.03) as mean,
    least(coalesce(u.value, 0.01), coalesce(m.value, 0.03)) / 2 as sd,
    u.id is not null as sd_is_loaded,
    list_distinct([m.id]) as mean_sources,
    list_sort(list_distinct([m.id, u.id])) as sd_sources,
    store.distrust(m.basis) as mean_distrust,
    greatest(store.distrust(m.basis), store.distrust(u.basis)) as sd_distrust
from (values ('NAC'), ('NEC')) as c (continent)
left join chosen as m on m.continent = c.continent and m.variable = 'natural_mortality'
left join chosen as u on u.continent = c.continent and u.variable = 'natural_mortality_uncertainty';

-- The same, as the two cells that each PFA contract gains.
create macro store.mortality_cells(ref, of_continent, in_year) as table
with pair as (
    select
        unnest(['natural_mortality', 'natural_mortality_sd']) as name,
        unnest([mean, sd]) as value,
        unnest([mean_distrust, sd_distrust]) as distrust,
        unnest([mean_sources, sd_sources]) as sources,
        unnest([
            'The latest natural mortality up to the last year, else 0.03.',
            'Half of its uncertainty, which is 0.01 unless loaded, and at most the mortality itself.'
        ]) as formula
    from store.mortality_at(ref, in_year)
    where continent = of_continent
)

select
    name, null::integer as year, null::varchar as area, null::varchar as age, null::varchar as category,
    value, store.basis(distrust) as basis, false as stale,
    case len(sources) when 0 then 'constant' else 'input' end as source,
    false as floored, false as hides_newer, false as hides_reported, formula, sources, true as in_span
from pair;

create schema nac_pfa_2026;

-- amend nac_pfa_2021.cells as nac_pfa_2026.cells
--   replace: 'nac_pfa_2021'
--   with:    'nac_pfa_2026'
--   replace: closing + a.years_after + extra
--   with:    closing + a.years_after + extra
--            union all
--            select * from store.mortality_cells((select point from given), 'NAC', (select closing from span))

create schema neac_pfa_2026;

-- amend neac_pfa_2015.cells as neac_pfa_2026.cells
--   replace: 'neac_pfa_2015'
--   with:    'neac_pfa_2026'
--   replace: from offers
--   with:    from offers
--            union all
--            select * from store.mortality_cells((select point from given), 'NEC', (select closing from span))

-- E_M and CV_M, as offers of the life cycle contract. The model has one M, and takes Europe's.
create macro store.mortality_offers(ref, in_year) as table
select
    unnest(['E_M', 'CV_M']) as name,
    null::integer as year, null::varchar as area, null::varchar as age, null::varchar as category,
    unnest([mean, case when sd_is_loaded then coalesce(sd / nullif(mean, 0), 0) else 0.03 end]) as value,
    unnest([mean_sources, case when sd_is_loaded then sd_sources else [] end]) as sources,
    false as floored,
    unnest([
        'Europe''s latest natural mortality up to the last year, else 0.03.',
        'Half of the uncertainty of E_M, divided by E_M; 0.03 unless an uncertainty is loaded.'
    ]) as formula,
    2 as choice
from store.mortality_at(ref, in_year)
where continent = 'NEC';

create schema lcm_2026;

-- amend lcm_2024.cells as lcm_2026.cells
--   replace: 'lcm_2024'
--   with:    'lcm_2026'

-- Natural mortality comes from the inputs.
-- amend lcm_2026.cells
--   replace: ('E_M', 0.03), ('CV_M', 0.03), ('CV_dummy'
--   with:    ('CV_dummy'
--   replace: where c.value is not null
--   with:    where c.value is not null
--            union all
--            select * from store.mortality_offers((select point from given), (select closing from span))

-- A year's own origin shares at West Greenland win over those for all years, and over PFA shares.
-- amend lcm_2026.cells
--   replace: select n.name, y.year, e.area, e.mean as weight, e.id
--   with:    select case when in_nac then 'p_C8_2_NAC_gld_mu' else 'p_C8_2_NEC_gld_mu' end as name,
--                year, area, mean as weight, id
--            from estimated join units using (area)
--            where quantity = 'greenland_yearly_share'
--            union all
--            select n.name, y.year, e.area, e.mean, e.id
--   replace: from weights as w
--   with:    from (
--                select weights.* from weights join estimated using (id)
--                qualify quantity = 'greenland_yearly_share'
--                    or not bool_or(quantity = 'greenland_yearly_share') over (partition by name, weights.year)
--            ) as w

-- North American fish are at Greenland on 1 August, eleven months before their return (Stock
-- Annex 3.4.2). The loaded months_to_greenland is for European fish alone.
-- amend lcm_2026.cells
--   replace: ('first', 7),
--   with:    ('first', 7), ('greenland', 7),
--   replace: (not u.in_nac or e.event = 'greenland')
--   with:    not u.in_nac
--   replace: NAC has its fisheries at 7 and 17
--   with:    NAC has Greenland at 7, its own fisheries at 7 and 17,

-- Unless they are submitted, supplementary catches and survival after return are placeholders.
-- amend lcm_2026.cells
--   replace: case when choice = 3 then 'assumed'
--   with:    case when choice = 3 then 'assumed'
--            when choice = 2 and (name glob 'log_C?_sup_*' or name glob 'theta?_surv') then 'assumed'
