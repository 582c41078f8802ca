"""The names that OCaml gives its own primitives, each with the value of the library that does the same.

    external length : 'a array -> int = "%array_length"

makes `length` another name for `Array.length`, with the type that is written. What has no public name is in
runtime/library/internal/builtins.ml.
"""

from __future__ import annotations

from functools import cache

_NAMES = """
    %identity Basics.int_of_char  %opaque Sys.opaque_identity  %ignore Stdlib.ignore
    %apply Stdlib.@@  %revapply Stdlib.|>  %lazy_force Lazy.force
    %raise Stdlib.raise  %reraise Stdlib.raise  %raise_notrace Stdlib.raise_notrace
    %raise_with_backtrace Printexc.raise_with_backtrace  caml_get_current_callstack Printexc.get_callstack
    %loc_LOC Stdlib.__LOC__  %loc_FILE Stdlib.__FILE__  %loc_LINE Stdlib.__LINE__  %loc_MODULE Stdlib.__MODULE__
    %loc_POS Stdlib.__POS__  %loc_FUNCTION Stdlib.__FUNCTION__

    %boolnot Stdlib.not  %sequand Stdlib.&&  %sequor Stdlib.||  %eq Stdlib.==  %noteq Stdlib.!=
    %equal Stdlib.=  %notequal Stdlib.<>  %lessthan Stdlib.<  %greaterthan Stdlib.>  %lessequal Stdlib.<=
    %greaterequal Stdlib.>=  %compare Stdlib.compare
    caml_equal Stdlib.=  caml_notequal Stdlib.<>  caml_lessthan Stdlib.<  caml_greaterthan Stdlib.>
    caml_lessequal Stdlib.<=  caml_greaterequal Stdlib.>=  caml_compare Stdlib.compare  caml_hash Basics._hash
    %ltint Stdlib.<  %gtint Stdlib.>  %leint Stdlib.<=  %geint Stdlib.>=
    %eqfloat Stdlib.=  %noteqfloat Stdlib.<>  %ltfloat Stdlib.<  %gtfloat Stdlib.>  %lefloat Stdlib.<=
    %gefloat Stdlib.>=  caml_int_compare Int.compare  caml_float_compare Float.compare

    %makemutable Stdlib.ref  %field0 Stdlib.!  %field1 Builtins.field1  %setfield0 Stdlib.:=
    %setfield1 Builtins.set_field1  %incr Stdlib.incr  %decr Stdlib.decr

    %negint Int.neg  %succint Int.succ  %predint Int.pred  %addint Int.add  %subint Int.sub  %mulint Int.mul
    %divint Int.div  %modint Int.rem  %andint Int.logand  %orint Int.logor  %xorint Int.logxor  %lslint Int.shift_left
    %lsrint Int.shift_right_logical  %asrint Int.shift_right  %bswap16 Builtins.swap16
    caml_int_of_string Stdlib.int_of_string  caml_format_int Builtins.format_int
    %int64_of_int32 Int64.of_int32  %int64_to_int32 Int64.to_int32  %int64_of_nativeint Int64.of_nativeint
    %int64_to_nativeint Int64.to_nativeint  %nativeint_of_int32 Nativeint.of_int32
    %nativeint_to_int32 Nativeint.to_int32
    %bswap_int32 Builtins.swap32  %bswap_int64 Builtins.swap64  %bswap_native Builtins.swap_native
    caml_int32_bits_of_float Int32.bits_of_float  caml_int32_float_of_bits Int32.float_of_bits
    caml_int64_bits_of_float Int64.bits_of_float  caml_int64_float_of_bits Int64.float_of_bits

    %negfloat Float.neg  %absfloat Float.abs  %addfloat Float.add  %subfloat Float.sub  %mulfloat Float.mul
    %divfloat Float.div  %floatofint Float.of_int  %intoffloat Float.to_int  caml_power_float Float.pow
    caml_fmod_float Float.rem  caml_nextafter_float Float.next_after  caml_copysign_float Float.copy_sign
    caml_signbit_float Float.sign_bit  caml_classify_float Float.classify_float
    caml_float_of_string Float.of_string  caml_format_float Builtins.format_float

    caml_make_vect Array.make  caml_make_float_vect Array.create_float  caml_floatarray_create Array.create_float
    caml_array_sub Array.sub  caml_array_append Array.append  caml_array_concat Array.concat
    caml_array_blit Array.blit  caml_floatarray_blit Array.blit  caml_array_fill Array.fill
    caml_create_bytes Bytes.create  caml_create_string Bytes.create  caml_blit_bytes Bytes.unsafe_blit
    caml_blit_string Bytes.unsafe_blit_string  caml_fill_bytes Bytes.unsafe_fill  caml_fill_string Bytes.unsafe_fill
    %bytes_to_string Bytes.unsafe_to_string  %bytes_of_string Bytes.unsafe_of_string
    caml_ml_string_length String.length  caml_ml_bytes_length Bytes.length
    caml_md5_string Digest.substring  caml_md5_chan Digest.channel

    %obj_is_int Obj.is_int  %obj_size Obj.size  %obj_field Obj.field  %obj_set_field Obj.set_field
    caml_obj_tag Obj.tag  caml_obj_block Obj.new_block  caml_obj_dup Obj.dup  caml_obj_with_tag Obj.with_tag
    caml_obj_reachable_words Obj.reachable_words  caml_ba_reshape Bigarray.reshape
    caml_output_value Marshal.to_channel  caml_output_value_to_bytes Marshal.to_bytes
    caml_output_value_to_string Marshal.to_string  caml_input_value Marshal.from_channel
    caml_input_value_from_bytes Marshal.from_bytes  caml_marshal_data_size Marshal.data_size
    caml_lex_engine Lexing._engine  caml_new_lex_engine Lexing._new_engine

    caml_ml_flush Stdlib.flush  caml_ml_output Stdlib.output_substring  caml_ml_output_bytes Stdlib.output
    caml_ml_output_char Stdlib.output_char  caml_ml_input Stdlib.input  caml_ml_input_char Stdlib.input_char
    caml_ml_open_descriptor_in Unix.in_channel_of_descr  caml_ml_open_descriptor_out Unix.out_channel_of_descr
    caml_channel_descriptor Unix.descr_of_in_channel  caml_sys_isatty Out_channel.isatty

    %sys_argv Sys.argv  %big_endian Builtins.big_endian  %word_size Builtins.word_size  %int_size Builtins.int_size
    %max_wosize Builtins.max_array_length  %ostype_unix Builtins.is_unix  %ostype_win32 Builtins.is_windows
    %ostype_cygwin Builtins.is_windows  %backend_type Builtins.backend_type
    caml_sys_exit Ending.leave  caml_sys_system_command Sys.command  caml_sys_read_directory Sys.readdir
    caml_sys_unsafe_getenv Sys.getenv  caml_runtime_variant Sys.runtime_variant
    caml_register_named_value Callback.register  caml_lazy_make_forward Lazy.from_val  caml_final_register Gc.finalise
    caml_weak_create Weak.create  caml_array_make Array.make  caml_array_create_float Array.create_float
    caml_sys_random_seed Builtins.random_seed  caml_install_signal_handler Sys.signal  caml_gc_compaction Gc.compact
"""

_ON_SEQUENCES = {"length": "length", "safe_get": "get", "safe_set": "set"}
_ON_SIZED = {"mod": "rem", "and": "logand", "or": "logor", "xor": "logxor"}
_SHIFTS = {"lsl": "shift_left", "asr": "shift_right", "lsr": "shift_right_logical"}
_MATH = """fma sqrt cbrt exp exp2 expm1 log log10 log2 log1p cos sin tan acos asin atan atan2 hypot cosh sinh tanh acosh
    asinh atanh erf erfc trunc round ceil floor frexp ldexp modf"""
_RELATIONS = "equal notequal lessthan greaterthan lessequal greaterequal compare"


@cache
def builtin_names() -> dict[str, str]:
    words = _NAMES.split()
    names = dict(zip(words[::2], words[1::2], strict=True))

    def family(builtin: str, value: str, same: str = "", renamed: dict[str, str] | None = None) -> None:
        """Each `*` stands for a word that is the `same` in both names, or for a pair of those `renamed`."""
        for theirs, ours in ({word: word for word in same.split()} | (renamed or {})).items():
            names[builtin.replace("*", theirs)] = value.replace("*", ours)

    for type_, module in (("array", "Array"), ("floatarray", "Array"), ("string", "String"), ("bytes", "Bytes")):
        family(f"%{type_}_*", f"{module}.*", "unsafe_get unsafe_set", _ON_SEQUENCES)
    for type_ in ("string", "bytes"):
        family(f"caml_{type_}_*", "*", renamed={each: names[f"caml_{each}"] for each in _RELATIONS.split()})
        for unchecked in ("", "u"):
            sizes = {"16": "uint16", "32": "int32", "64": "int64"}
            family(f"%caml_{type_}_get*{unchecked}", "String.get_*_ne", renamed=sizes)
            family(f"%caml_{type_}_set*{unchecked}", "Bytes.set_*_ne", renamed=sizes)
    for unchecked in ("", "u"):
        family(f"%caml_bigstring_*{unchecked}", "Bigstrings.*", "get16 get32 get64 set16 set32 set64")
    for type_ in ("int32", "int64", "nativeint"):
        module = type_.capitalize()
        family(f"%{type_}_*", f"{module}.*", "neg add sub mul div of_int to_int", _ON_SIZED | _SHIFTS)
        family(f"caml_{type_}_*", f"{module}.*", "of_float to_float of_string compare")
        names[f"caml_{type_}_format"] = f"Builtins.format_{type_}"
    for rank in "123":
        family(f"%caml_ba_*_{rank}", f"Bigarray.Array{rank}.*", "set unsafe_set", {"ref": "get"})
        names[f"%caml_ba_unsafe_ref_{rank}"] = f"Bigarray.Array{rank}.unsafe_get"
        names[f"%caml_ba_dim_{rank}"] = f"Bigarray.Array3.dim{rank}"
    renamed = {"dim": "nth_dim", "get_generic": "get", "set_generic": "set", "sub": "sub_left", "slice": "slice_left"}
    family("caml_ba_*", "Bigarray.Genarray.*", "create num_dims kind layout change_layout blit fill", renamed)
    family("caml_*_float", "Float.*", _MATH)
    family("caml_sys_*", "Sys.*", "file_exists is_directory remove rename getenv time chdir mkdir rmdir getcwd")
    family("caml_gc_*", "Gc.*", "stat quick_stat counters minor_words minor major full_major major_slice get set")
    for prefix in ("unix", "caml_unix"):
        family(f"{prefix}_*", "Unix.*", "getpid isatty gettimeofday time fork")
    return names
