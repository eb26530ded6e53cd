"""Random expressions for xacro. Most are well typed; now and then a part of another type is put in."""

import random

PROPERTIES = """
<xacro:property name="i" value="7"/><xacro:property name="n" value="-3"/><xacro:property name="x" value="0.35"/>
<xacro:property name="y" value="${-x * 10}"/><xacro:property name="s" value="left_arm 2"/>
<xacro:property name="t" value="true"/><xacro:property name="l" value="${[3, 1.5, -2, 3]}"/>
<xacro:property name="d" value="${dict(a=1, b=2.5, c=-4)}"/>
"""

LEAVES = {
    "I": "0 1 2 3 5 10 17 255 0x1f 1_000 i n -1 -2 True len(l)",
    "F": "0.0 -0.0 0.5 1.5 2.5 .125 2.675 1e-5 1e16 1.5e300 123456.789 3. x y pi e math.tau inf",
    "S": "'' 'a' 'ab' '_' '12' '-3.5' '1e3' 'a,b,,c' 'Left_Arm' '\\t7' 'é' 'it\\'s' s",
    "B": "True False t",
    "L": "l [] [1,2,3] [0.5,-1] list(range(4)) list(d.values())",
}

# A capital in brackets is a part of that type: N any number, A anything. The others are those of LEAVES.
FORMS = {
    "I": """<I> + <I> ; <I> - <I> ; <I> * <I> ; <I> // <I> ; <I> % <I> ; -<I> ; ~<I> ; <I> ** 2 ; <I> & <I> ; <I> | <I>
        ; <I> ^ <I> ; <I> << 3 ; <I> >> <I> ; int(<N>) ; int(<S>) ; round(<N>) ; floor(<N>) ; math.ceil(<N>)
        ; trunc(<N>) ; len(<S>) ; len(<L>) ; (<S>).find(<S>) ; (<S>).rfind(<S>) ; (<S>).count(<S>) ; (<L>).count(<N>)
        ; (<L>).index(3) ; python.sum(range(<I> % 9), <I>) ; range(<I>, 9, 2)[<I>]""",
    "F": """<N> + <F> ; <F> - <N> ; <N> * <F> ; <N> / <N> ; <F> // <N> ; <N> % <F> ; <N> ** <F> ; <N> ** -<I>
        ; -<F> ** 2 ; +<F> ; float(<N>) ; float(<S>) ; round(<F>, 2) ; round(<N>, ndigits=<I>) ; sin(<N>) ; cos(<N>)
        ; math.tan(<N>) ; asin(<N>) ; acos(<N>) ; atan(<N>) ; atan2(<N>, <N>) ; sqrt(<N>) ; exp(<N>) ; log(<N>)
        ; log(<N>, <N>) ; log10(<N>) ; log2(<N>) ; tanh(<N>) ; radians(<N>) ; degrees(<N>) ; fabs(<N>) ; pow(<N>, <N>)
        ; fmod(<N>, <N>) ; copysign(<N>, <N>) ; min(<N>, <N>) ; max(<L>) ; max(<L>, key=python.abs, default=<N>)
        ; python.abs(<N>) ; (<L>)[<I>] ; d['b'] ; d.get(<S>, <N>) ; <N> if <A> else <N> ; <N> or <N> ; <N> and <N>
        ; (lambda u, v: u - v)(<N>, v=<N>) ; python.divmod(<N>, <N>)[1] ; xacro.dotify(d).c ; 2.0 ** -<I>""",
    "S": """<S> + <S> ; <S> * (<I> % 4) ; str(<A>) ; python.repr(<A>) ; (<S>)[<I>] ; (<S>)[<I>:] ; (<S>)[<I>:<I>]
        ; (<S>)[::<I>] ; (<S>).upper() ; (<S>).lower() ; (<S>).title() ; (<S>).capitalize() ; (<S>).strip()
        ; (<S>).lstrip(<S>) ; (<S>).rstrip(<S>) ; (<S>).replace(<S>, <S>) ; (<S>).replace(<S>, <S>, <I>)
        ; (<S>).zfill(<I>) ; (<S>).removeprefix(<S>) ; (<S>).join(map(str, <L>)) ; str((<S>).split())
        ; str((<S>).split(<S>)) ; str((<S>).rsplit(<S>, maxsplit=<I>)) ; str(xacro.tokenize(<S>))
        ; str(xacro.tokenize(<S>, skip_empty=<B>)) ; '%s_%d' % (<A>, <N>) ; '%.3f' % <N> ; '%+08.2f%%' % <N>
        ; '%-5s|%03d' % (<S>, <I>) ; '%.2e' % <N> ; 'a' "b" ; str((<A>,)) ; str(dict(d, b=<A>))
        ; str(dict(python.zip(<S>, <L>))) ; str(list(python.enumerate(<S>, <I>))) ; str(python.sorted(<S>))""",
    "B": """<N> < <N> ; <N> <= <N> < <N> ; <N> > <N> ; <S> >= <S> ; <L> < <L> ; <A> == <A> ; <A> != <A> ; not <A>
        ; <B> and <B> ; <B> or <B> ; <B> & <B> ; bool(<A>) ; <S> in <S> ; <N> not in <L> ; <S> in d ; <A> is None
        ; <B> is not True ; (<S>).startswith(<S>) ; (<S>).endswith((<S>, <S>)) ; (<S>).isdigit() ; isnan(<N>)
        ; isclose(<N>, <N>) ; python.any(v > <N> for v in <L>) ; python.all(<L>) ; python.isinstance(<A>, (int, str))
        ; python.type(<A>) == float""",
    "L": """<L> + <L> ; <L> * (<I> % 3) ; [<N>, <N>] ; (<L>)[<I>:<I>] ; (<L>)[<I>::-1] ; (<L>)[<I>:<I>:<I>]
        ; [v * <N> for v in <L>] ; [u + v for u in <L> if u > <N> for v in <L>] ; [v for k, v in d.items() if k != <S>]
        ; python.sorted(<L>, reverse=<B>) ; list(python.reversed(<L>)) ; list(map(float, <L>))
        ; list(python.filter(None, <L>)) ; list(range(<I> % 9, <I> % 9, <I>)) ; [max(*<L>, <N>)]""",
}


def expression(rng: random.Random, kind: str = "A", depth: int = 3) -> str:
    if kind == "A" or rng.random() < 0.02:
        kind = rng.choice("IFFSSBL")
    if kind == "N":
        kind = rng.choice("IF")
    if depth == 0 or (depth < 3 and rng.random() < 0.35):
        return rng.choice(LEAVES[kind].split())
    text = " ".join(rng.choice(FORMS[kind].split(";")).split())
    for part in "IFSBLNA":
        while f"<{part}>" in text:
            inner = expression(rng, part, depth - 1)
            # Parts with no brackets put the rules of precedence to the test.
            text = text.replace(f"<{part}>", f"({inner})" if rng.random() < 0.6 else inner, 1)
    return text


def yaml_scalar(rng: random.Random) -> str:
    pieces = [*"0179_..:eEaF", "00", "12", "59", "60", "e+", "e-", "0x", "0b", "0o"]
    return rng.choice(["", "", "-", "+"]) + "".join(rng.choices(pieces, k=rng.randint(1, 5))).strip(":") + "0"
