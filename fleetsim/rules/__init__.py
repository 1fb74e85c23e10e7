"""The rules of the world, each written once. One engine runs them as Python, and the other compiles them in.

Start with `jobs`, which follows a job from falling due to its end. `records` holds what the rules act on, and
`world.World` all that they ask of an engine. Rule numbers are those of the manual's "Rules of the world".
"""
