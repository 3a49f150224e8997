WHERE distance <= (SELECT _ado_radius FROM _ado_limits)
