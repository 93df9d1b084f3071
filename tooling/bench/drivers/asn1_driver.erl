%% Times a module made by asn1ct. The file holds "Type Hex" lines. The first answer lists the
%% lines that both decode and encode; then each "decode|encode Milliseconds" gives nanoseconds
%% for one of those messages.
-module(asn1_driver).
-export([main/1]).

main([ModuleName, File]) ->
    Module = list_to_atom(ModuleName),
    {ok, Text} = file:read_file(File),
    Lines = binary:split(Text, <<"\n">>, [global, trim_all]),
    Usable = [{N, Type, Bytes, Value}
              || {N, Line} <- lists:enumerate(0, Lines),
                 [Name, Hex] <- [binary:split(Line, <<" ">>)],
                 Type <- [binary_to_atom(Name)],
                 Bytes <- [binary:decode_hex(Hex)],
                 {ok, Value} <- [Module:decode(Type, Bytes)],
                 {ok, _} <- [Module:encode(Type, Value)]],
    io:format("~w~n", [[N || {N, _, _, _} <- Usable]]),
    %% Persistent terms are outside the heap, so the collector does not copy the inputs.
    persistent_term:put(decode, [{Type, Bytes} || {_, Type, Bytes, _} <- Usable]),
    persistent_term:put(encode, [{Type, Value} || {_, Type, _, Value} <- Usable]),
    %% A roomy heap spares Erlang most of its collections.
    process_flag(min_heap_size, 100000),
    serve(Module).

serve(Module) ->
    case io:fread("", "~a ~d") of
        {ok, [Operation, Milliseconds]} ->
            Inputs = persistent_term:get(Operation),
            io:format("~f~n", [measure(fun Module:Operation/2, Inputs, Milliseconds)]),
            serve(Module);
        _ ->
            halt()
    end.

measure(Run, Inputs, Milliseconds) ->
    Start = erlang:monotonic_time(nanosecond),
    Batch = lists:append(lists:duplicate(max(1, 100 div length(Inputs)), Inputs)),
    repeat(Run, Batch, Start, Start + Milliseconds * 1000000, length(Batch), length(Batch)).

repeat(Run, Batch, Start, Deadline, Size, Done) ->
    each(Run, Batch),
    case erlang:monotonic_time(nanosecond) of
        Now when Now >= Deadline -> (Now - Start) / Done;
        _ -> repeat(Run, Batch, Start, Deadline, Size, Done + Size)
    end.

each(_, []) -> ok;
each(Run, [{Type, Input} | Rest]) ->
    {ok, _} = Run(Type, Input),
    each(Run, Rest).
