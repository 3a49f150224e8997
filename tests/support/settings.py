"""DuckDB's settings at their most unusual."""

import duckdb

SETTINGS = {
    "reversed": """
        default_order = 'DESC'; default_null_order = 'NULLS_FIRST'; default_collation = 'nocase.noaccent';
        integer_division = true; preserve_insertion_order = false; ieee_floating_point_ops = false;
        arrow_output_version = '1.5'; arrow_output_list_view = true; produce_arrow_string_view = true;
        preserve_identifier_case = false; TimeZone = 'Asia/Kathmandu'; python_enable_replacements = false;
        scalar_subquery_error_on_multiple_rows = false; order_by_non_integer_literal = true;
        lambda_syntax = 'DISABLE_SINGLE_ARROW'; deprecated_using_key_syntax = 'UNION_AS_UNION_ALL';
        enable_fsst_vectors = true; immediate_transaction_mode = true; errors_as_json = true""",
    "foreign": """
        preserve_identifier_case = 'uppercase'; default_collation = 'de'; dialect_compatibility_mode = 'spark';
        default_null_order = 'NULLS_LAST_ON_ASC_FIRST_ON_DESC'; old_implicit_casting = true;
        arrow_large_buffer_size = true; arrow_lossless_conversion = true; Calendar = 'japanese';
        enable_macro_dependencies = true; enable_view_dependencies = true; python_scan_all_frames = true;
        disable_timestamptz_casts = true; show_behavior = 'setting'; binary_as_string = true;
        enable_logging = true; warnings_as_errors = true;
        default_transaction_invalidation_policy = 'SYNTACTIC_ERRORS_DO_NOT_INVALIDATE';
        search_path = 'elsewhere,main'""",
    "unoptimised": """
        disabled_optimizers = 'expression_rewriter,filter_pushdown,deliminator,cte_inlining,statistics_propagation';
        prefer_range_joins = true; perfect_ht_threshold = 0; ordered_aggregate_threshold = 1; threads = 1;
        arrow_output_version = '1.4'; arrow_output_list_view = true; arrow_large_buffer_size = true;
        pandas_analyze_sample = 0; force_compression = 'uncompressed'; enable_optimizer = false;
        nested_loop_join_threshold = 0; merge_join_threshold = 0""",
}


def configured(con, settings):
    for setting in settings.split(";"):
        name = setting.split()[0]
        try:
            con.execute(f"SET {'GLOBAL' * (name != 'search_path')} {setting}")
        except duckdb.CatalogException:
            assert duckdb.__version__ < "2" or name == "deprecated_using_key_syntax"
        except duckdb.Error:
            assert duckdb.__version__ < "2"
            assert "'uppercase'" in setting
    return con
