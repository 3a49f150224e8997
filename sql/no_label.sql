-- The prefix _ado_ marks a macro as ours.
(SELECT error('Method ${method} has no labels. Build with method pruned or thorup_zwick.') AS _ado_label)
