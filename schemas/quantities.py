"""What the run reconstruction estimates."""

# name: (meaning, unit). A sea catch is filed under the area that its fish come from.
QUANTITIES = {
    "returns": ("Returns to homewaters", "fish"),
    "homewater_catch": ("Catch in homewaters, unreported fish included", "fish"),
    "delayed_catch": ("Catch of delayed spawners, unreported fish included", "fish"),
    "spawners": ("Spawners", "fish"),
    "stocked_spawners": ("Spawners in excess of returns", "fish"),
    "eggs": ("Eggs laid", "eggs"),
    "lagged_spawners": ("2SW spawners that gave rise to a PFA year", "fish"),
    "lagged_eggs": ("Eggs that gave rise to a PFA year", "eggs"),
    "projected_lagged_eggs": ("Lagged eggs as known a year early", "eggs"),
    "pfa": ("Pre-fishery abundance on 1 January", "fish"),
    "pfa_2sw": ("Pre-fishery abundance of future 2SW fish on 1 August", "fish"),
    "faroes_catch": ("Wild fish caught at the Faroes", "fish"),
    "greenland_catch": ("1SW fish caught at West Greenland", "fish"),
    "commercial_catch": ("Commercial catch in Labrador and north-east Newfoundland", "fish"),
    "newfoundland_catch": ("Catch off north-east Newfoundland", "fish"),
    "labrador_origin_catch": ("Catch of Labrador fish off Labrador", "fish"),
    "other_origin_catch": ("Catch of other fish off Labrador, SFA 8-14A and St Pierre", "fish"),
    "non_maturing_catch": ("Non-maturing 1SW catch off Newfoundland and Labrador", "fish"),
    "faroes_origin_share": ("Share of the Faroes catch", "proportion"),
    "greenland_origin_share": ("Share of the European catch at West Greenland", "proportion"),
    "egg_limit": ("Break point of the hockey stick of PFA on lagged eggs", "eggs"),
}
