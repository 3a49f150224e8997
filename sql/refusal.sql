-- The prefix _ado_ marks a macro as ours.
(SELECT error(${message}) AS _ado_refusal)
