"""Methods as a researcher might write them, good and bad."""

import os
import time

import layercake


def first_takes_half(instance):
    run = layercake.Run(instance)
    (track,) = run.tracks(1)
    cut = run.knives.cut(0, track, "1/2")
    run.give(0, layercake.between(track, None, cut), "They were first.")
    run.give(1, layercake.between(track, cut, None))
    return run.outcome()


def greedy(instance):
    return layercake.Allocation(instance, [instance.openings, *[()] * (len(instance.agents) - 1)])


def gives_all_the_first_layer(instance):
    return layercake.Allocation(instance, [instance.openings[:1]] * len(instance.agents))


def overbooks_if_the_first_wants_little(instance):
    first = instance.agents[0]
    if first.share(instance.openings[:1]) < 0.5:
        return gives_all_the_first_layer(instance)
    return layercake.solve(instance, "slide-and-match").outcome


def boasts(instance):
    return layercake.Outcome(layercake.Status.OPTIMAL, greedy(instance))


def raises(instance):
    raise ZeroDivisionError("on purpose")


def crashes_on_three(instance):
    print("chatter on standard output")
    if len(instance.agents) == 3:
        os._exit(7)
    return greedy(instance)


def hangs(instance):
    time.sleep(600)


def dawdles(instance):
    time.sleep(0.1)
    return layercake.solve(instance, "slide-and-match").outcome


def names_its_process(instance):
    raise layercake.NotApplicableError(f"process {os.getpid()}")
