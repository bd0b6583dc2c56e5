(** A verified test that a function is non-negative for all natural values that meet some facts.

    It splits the values into cases until each piece has chosen its side and each linear fact is
    decided, and then tests a sum of terms xᵉ·βˣ by differences. How it chooses a split needs no
    proof. *)

From Prover Require Export Functions.

Definition point := nat -> nat -> nat.
Definition at_point (P : point) : env := fun i k => Qn (P i k).

Definition valid (facts : list expr) (goal : expr) := forall P,
  (forall d, In d facts -> 0 <= eval (at_point P) d) -> 0 <= eval (at_point P) goal.

(** * Sums of products of factors xᵉ·βˣ *)

Definition variable := (nat * nat)%type.
Definition same (x y : variable) := (fst x =? fst y)%nat && (snd x =? snd y)%nat.
Definition before (x y : variable) :=
  if (fst x =? fst y)%nat then (snd x <? snd y)%nat else (fst x <? fst y)%nat.
Lemma same_eq x y : same x y = true -> x = y.
Proof. destruct x, y; unfold same; simpl; intros; tests; congruence. Qed.

Record factor := Factor { axis : variable; degree : nat; base : Q }.
Definition monomial := list factor.
Definition poly := list (Q * monomial).

Definition coordinate (P : point) (x : variable) := P (fst x) (snd x).
Definition fval P a :=
  raise (Qn (coordinate P (axis a))) (degree a) * raise (base a) (coordinate P (axis a)).
Fixpoint mval P (m : monomial) := match m with [] => 1 | a :: m => fval P a * mval P m end.
Fixpoint pval P (p : poly) := match p with [] => 0 | (q, m) :: p => q * mval P m + pval P p end.

Fixpoint insert a m := match m with
  | [] => [a]
  | b :: rest =>
      if same (axis a) (axis b)
      then Factor (axis a) (degree a + degree b) (Qred (base a * base b)) :: rest
      else if before (axis a) (axis b) then a :: m else b :: insert a rest
  end.

Lemma insert_val P a m : mval P (insert a m) == fval P a * mval P m.
Proof.
  induction m as [|b m IH]; cbn [insert]; [reflexivity|]. destruct same eqn:S.
  - apply same_eq in S. cbn [mval]; unfold fval; cbn [axis degree base].
    rewrite Qred_correct, raise_add, raise_mul, S; ring.
  - destruct before; simpl; rewrite ?IH; ring.
Qed.

Definition times (m n : monomial) := fold_right insert n m.
Lemma times_val P m n : mval P (times m n) == mval P m * mval P n.
Proof. induction m; simpl; rewrite ?insert_val, ?IHm; ring. Qed.

Fixpoint alike (m n : monomial) := match m, n with
  | [], [] => true
  | a :: m, b :: n =>
      if same (axis a) (axis b)
      then (degree a =? degree b)%nat && Qeq_bool (base a) (base b) && alike m n else false
  | _, _ => false
  end.

Lemma alike_val P m : forall n, alike m n = true -> mval P m == mval P n.
Proof.
  induction m; destruct n; simpl; try easy. destruct same eqn:S; try easy. intros; tests.
  apply same_eq in S; apply Qeq_bool_iff in H1. unfold fval; rewrite S, H, H1, IHm; easy.
Qed.

Fixpoint put q m (p : poly) := match p with
  | [] => if Qeq_bool q 0 then [] else [(q, m)]
  | (r, n) :: p =>
      if alike m n then let s := Qred (q + r) in if Qeq_bool s 0 then p else (s, n) :: p
      else (r, n) :: put q m p
  end.

Lemma put_val P q m p : pval P (put q m p) == q * mval P m + pval P p.
Proof.
  induction p as [|[r n] p IH]; cbn [put].
  - destruct Qeq_bool eqn:Z; simpl; [apply Qeq_bool_iff in Z; rewrite Z|]; ring.
  - destruct alike eqn:A; [|simpl; rewrite IH; ring]. rewrite (alike_val _ _ _ A).
    destruct Qeq_bool eqn:Z; cbn [pval]; [apply Qeq_bool_iff in Z|]; rewrite Qred_correct in *; nra.
Qed.

(** q·m·p + r *)
Definition scaled q m (p r : poly) :=
  fold_right (fun t => put (Qred (q * fst t)) (times m (snd t))) r p.
Lemma scaled_val P q m p r : pval P (scaled q m p r) == q * mval P m * pval P p + pval P r.
Proof.
  unfold scaled; induction p as [|[s n] p IH]; cbn [fold_right pval fst snd];
    rewrite ?put_val, ?IH, ?times_val, ?Qred_correct; ring.
Qed.

Definition plus := scaled 1 [].
Definition minus p r := scaled (-1) [] r p.
Definition product (p r : poly) := fold_right (fun t => scaled (fst t) (snd t) r) [] p.

Lemma plus_val P p r : pval P (plus p r) == pval P p + pval P r.
Proof. unfold plus; rewrite scaled_val; simpl; ring. Qed.
Lemma minus_val P p r : pval P (minus p r) == pval P p - pval P r.
Proof. unfold minus; rewrite scaled_val; simpl; ring. Qed.
Lemma product_val P p r : pval P (product p r) == pval P p * pval P r.
Proof. induction p as [|[s n] p IH]; simpl; rewrite ?scaled_val, ?IH; ring. Qed.

Definition plain (m : monomial) := match m with
  | [Factor x 1%nat b] => if Qeq_bool b 1 then Some x else None
  | _ => None
  end.
Lemma plain_val P m x : plain m = Some x -> mval P m == Qn (coordinate P x).
Proof.
  destruct m as [|[y [|[|]] b] [|]]; simpl; try easy. destruct Qeq_bool eqn:B; intros [= <-].
  apply Qeq_bool_iff in B; unfold fval; simpl; rewrite B, raise_one; ring.
Qed.

Definition is_constant (m : monomial) := match m with [] => true | _ => false end.
Definition is_linear (p : poly) :=
  forallb (fun t => if plain (snd t) then true else is_constant (snd t)) p.

(** For p = c + n with n a natural linear function: c and bⁿ. *)
Fixpoint exponential b (p : poly) : option (Q * monomial) := match p with
  | [] => Some (0, [])
  | (q, m) :: p =>
      match exponential b p, plain m with
      | Some (c, n), Some x =>
          if is_whole q then Some (c, insert (Factor x 0 (raise b (round q))) n) else None
      | Some (c, n), None => if is_constant m && Qle_bool 0 q then Some (q + c, n) else None
      | None, _ => None
      end
  end.

Lemma exponential_val P b p : forall c m, exponential b p = Some (c, m) ->
  exists n, 0 <= c /\ pval P p == Qn n + c /\ mval P m == raise b n.
Proof.
  induction p as [|[q m] p IH]; cbn [exponential pval]; intros c r H.
  - injection H as <- <-; exists O; easy.
  - destruct exponential as [[d s]|]; try easy. destruct (IH _ _ eq_refl) as (n & ? & Hp & Hs).
    destruct plain as [x|] eqn:X.
    + destruct is_whole eqn:W; try easy. injection H as <- <-.
      apply is_whole_natural in W as [k W]. exists (k * coordinate P x + n)%nat.
      rewrite insert_val, (plain_val _ _ _ X), Qn_add, Qn_mul, raise_add, Hs, Hp.
      unfold fval; simpl; rewrite W, round_Qn, raise_raise. repeat split; auto; ring.
    + destruct m; try easy. simpl in H; destruct Qle_bool eqn:L; try easy. injection H as <- <-.
      qtests; exists n; simpl; lra.
Qed.

(** * Cases *)

Inductive split := Order (x y : variable) | Zero (x : variable) | Residue (x : variable) (d : nat).

Definition var (x : variable) := V (fst x) (snd x).
Definition assign x e := subst (fun i k => if same (i, k) x then e else V i k).
Definition moved (P : point) x n : point := fun i k => if same (i, k) x then n else P i k.

Lemma same_refl x : same x x = true.
Proof. unfold same; rewrite !Nat.eqb_refl; auto. Qed.
Lemma moved_here P x n : moved P x n (fst x) (snd x) = n.
Proof. unfold moved; destruct x; simpl; rewrite same_refl; auto. Qed.

Lemma assign_val P x n image e : eval (at_point (moved P x n)) image == Qn (coordinate P x) ->
  eval (at_point (moved P x n)) (assign x image e) == eval (at_point P) e.
Proof.
  intro H; unfold assign; rewrite eval_subst; apply eval_ext; intros i k.
  destruct (same (i, k) x) eqn:S; [apply same_eq in S; subst; auto|].
  simpl; unfold at_point, moved; rewrite S; reflexivity.
Qed.

Definition cases s : list (variable * expr) := match s with
  | Order x y => if same x y || same y x then [(x, var x)]
                 else [(x, Add (var x) (var y)); (y, Add (var y) (Add (var x) (K 1)))]
  | Zero x => [(x, K 0); (x, Add (K 1) (var x))]
  | Residue x d => map (fun r => (x, Add (Mul (K (Qn (S d))) (var x)) (K (Qn r)))) (seq 0 (S d))
  end.

Lemma cases_cover s P : exists x image n,
  In (x, image) (cases s) /\ eval (at_point (moved P x n)) image == Qn (coordinate P x).
Proof.
  assert (O : forall x y n, same y x = false -> moved P x n (fst y) (snd y) = coordinate P y)
    by (intros x [i k] n H; unfold moved; simpl; rewrite H; auto).
  destruct s as [x y|x|x d]; unfold cases.
  - destruct (_ || _) eqn:D; [|apply orb_false_elim in D as [];
      destruct (le_lt_dec (coordinate P y) (coordinate P x))].
    + exists x, (var x), (coordinate P x); simpl; unfold at_point; rewrite moved_here.
      split; [auto|reflexivity].
    + eexists x, _, (coordinate P x - coordinate P y)%nat; split; [left; eauto|].
      simpl; unfold at_point; rewrite moved_here, O, <- Qn_add, Nat.sub_add; easy.
    + eexists y, _, (coordinate P y - (coordinate P x + 1))%nat; split; [right; left; eauto|].
      simpl; unfold at_point; change 1 with (Qn 1).
      rewrite moved_here, O, <- !Qn_add, Nat.sub_add; auto; [easy|lia].
  - destruct (coordinate P x) as [|n] eqn:C.
    + exists x, (K 0), 0%nat; rewrite C; simpl; split; [auto|reflexivity].
    + eexists x, _, n; split; [right; left; eauto|].
      simpl; unfold at_point; rewrite moved_here, C, Qn_S; easy.
  - eexists x, _, (coordinate P x / S d)%nat; split.
    + apply in_map_iff; exists (coordinate P x mod S d)%nat; split; eauto.
      apply in_seq; pose proof (Nat.mod_upper_bound (coordinate P x) (S d)); lia.
    + cbn [eval var]; unfold at_point; rewrite moved_here, <- Qn_mul, <- Qn_add, <- Nat.div_mod;
        easy.
Qed.

Definition slopes (p : poly) :=
  flat_map (fun t => match plain (snd t) with Some x => [(fst t, x)] | None => [] end) p.

(** To decide the sign of a linear function, weigh its extreme coefficients against each other. *)
Definition to_decide (p : poly) : option split := match slopes p with
  | first :: rest =>
      let least := fold_left (fun a b => if Qle_bool (fst a) (fst b) then a else b) rest first in
      let most := fold_left (fun a b => if Qle_bool (fst b) (fst a) then a else b) rest first in
      if negb (is_linear p) then None
      else if Qle_bool 0 (fst least) || Qle_bool (fst most) 0 then Some (Zero (snd most))
      else Some (Order (snd most) (snd least))
  | [] => None
  end.

Definition to_make_whole (p : poly) : option split :=
  match find (fun t => negb (Qden (fst t) =? 1)%positive) (slopes p) with
  | Some (q, x) => Some (Residue x (Pos.to_nat (Qden q) - 1))
  | None => None
  end.

(** * Normal forms *)

Inductive outcome := Normal (p : poly) | Stuck (s : option split).

Definition sound (test : poly -> bool) := forall p P, test p = true -> 0 <= pval P p.

Section Normalising.
Variable test : poly -> bool.

Definition both a b (k : poly -> poly -> outcome) :=
  match a, b with Normal p, Normal r => k p r | Normal _, _ => b | _, _ => a end.

Definition by_sign (p r larger smaller : poly) :=
  if test (minus p r) then Normal larger
  else if test (minus r p) then Normal smaller else Stuck (to_decide (minus p r)).

Fixpoint normal e := match e with
  | K q => Normal (put q [] [])
  | V i k => Normal [(1, [Factor (i, k) 1 1])]
  | Add a b => both (normal a) (normal b) (fun p r => Normal (plus p r))
  | Sub a b => both (normal a) (normal b) (fun p r => Normal (minus p r))
  | Mul a b => both (normal a) (normal b) (fun p r => Normal (product p r))
  | Monus a b => both (normal a) (normal b) (fun p r => by_sign p r (minus p r) [])
  | Min a b => both (normal a) (normal b) (fun p r => by_sign p r r p)
  | Max a b => both (normal a) (normal b) (fun p r => by_sign p r p r)
  | Exp b a =>
      match normal a with
      | Normal p => match exponential b p with
                    | Some (c, m) => Normal (put (raise b (round c)) m [(-1, [])])
                    | None => Stuck (to_make_whole p)
                    end
      | stuck => stuck
      end
  end.

Lemma normal_val P e : sound test -> forall p, normal e = Normal p ->
  eval (at_point P) e == pval P p.
Proof.
  intro T; induction e; cbn [normal eval]; intros p H;
    try (destruct (normal e1) as [p1|], (normal e2) as [p2|]; try easy; cbn [both] in H;
         rewrite (IHe1 _ eq_refl), (IHe2 _ eq_refl));
    try (unfold by_sign in H; destruct (test (minus p1 p2)) eqn:S;
         [|clear S; destruct (test (minus p2 p1)) eqn:S; try easy];
         apply (T _ P) in S; injection H as <-; rewrite ?minus_val in *; simpl; pieces; lra).
  - replace p with (put q [] []) by congruence. rewrite put_val; simpl; ring.
  - injection H as <-; simpl; unfold fval, at_point, coordinate; simpl; rewrite raise_one; ring.
  - injection H as <-; rewrite plus_val; easy.
  - injection H as <-; rewrite minus_val; easy.
  - injection H as <-; rewrite product_val; easy.
  - destruct (normal e) as [r|]; try easy. destruct exponential as [[c m]|] eqn:X; try easy.
    apply (exponential_val P) in X as (n & ? & Hr & Hm). pose proof (Qn_nonneg n).
    replace p with (put (raise base0 (round c)) m [(-1, [])]) by congruence.
    rewrite put_val, (IHe _ eq_refl), Hr, Hm, power_raise, round_add, raise_add by lra; simpl; ring.
Qed.
End Normalising.

(** * Signs of normal forms *)

Definition by_coefficients (p : poly) :=
  forallb (fun t => Qle_bool 0 (fst t) && forallb (fun a => Qle_bool 0 (base a)) (snd t)) p.

Lemma by_coefficients_sound : sound by_coefficients.
Proof.
  intros p P; induction p as [|[q m] p IH]; simpl; intros; [lra|]. qtests.
  enough (0 <= mval P m) by (specialize (IH H0); nra).
  induction m; simpl in *; [lra|]. qtests.
  repeat apply Qmult_le_0_compat; auto using raise_nonneg, Qn_nonneg.
Qed.

Definition of_factor a := Nat.iter (degree a) (Mul (var (axis a)))
  (if Qeq_bool (base a) 1 then K 1 else Add (K 1) (Exp (base a) (var (axis a)))).
Definition of_poly : poly -> expr :=
  total (fun t => fold_right (fun a => Mul (of_factor a)) (K (fst t)) (snd t)).

Lemma of_poly_val P p : eval (at_point P) (of_poly p) == pval P p.
Proof.
  induction p as [|[q m] p IH]; simpl; [easy|]. rewrite IH; apply Qplus_inj_r.
  induction m as [|a m IHm]; simpl; [ring|]. rewrite IHm.
  enough (eval (at_point P) (of_factor a) == fval P a) as -> by ring.
  unfold of_factor, fval; induction (degree a); simpl.
  - destruct Qeq_bool eqn:B; simpl; [apply Qeq_bool_iff in B; rewrite B, raise_one; ring|].
    unfold at_point, coordinate; rewrite power_raise, round_Qn by apply Qn_nonneg; ring.
  - rewrite IHn; unfold at_point, coordinate; ring.
Qed.

(** g ≥ 0 if g(0) ≥ 0 and g(x + 1) − β·g(x) ≥ 0. *)
Fixpoint along x (roots : list Q) (next : poly -> bool) p :=
  if by_coefficients p then true else match roots with
  | [] => false
  | beta :: roots =>
      match normal by_coefficients (assign x (K 0) (of_poly p)),
            normal by_coefficients (assign x (Add (K 1) (var x)) (of_poly p)) with
      | Normal first, Normal later =>
          if Qle_bool 0 beta && next first then along x roots next (scaled (- beta) [] p later)
          else false
      | _, _ => false
      end
  end.

Lemma along_sound x roots next : sound next -> sound (along x roots next).
Proof.
  intro N; induction roots as [|beta roots IH]; intros p P; cbn [along];
    destruct (by_coefficients p) eqn:C; try easy; try (intros _; apply by_coefficients_sound, C).
  destruct (normal _ (assign x (K 0) _)) as [first|] eqn:F; try easy.
  destruct (normal _ (assign x (Add _ _) _)) as [later|] eqn:L; try easy.
  destruct (_ && _) eqn:B; try easy. qtests. intro A.
  remember (coordinate P x) as n eqn:X. revert P X; induction n; intros P X.
  - rewrite <- of_poly_val, <- (assign_val P x 0 (K 0)) by (rewrite <- X; easy).
    rewrite (normal_val _ _ _ by_coefficients_sound _ F); auto.
  - rewrite <- of_poly_val, <- (assign_val P x n (Add (K 1) (var x)))
      by (rewrite <- X, Qn_S; simpl; unfold at_point; rewrite moved_here; easy).
    rewrite (normal_val _ _ _ by_coefficients_sound _ L).
    apply (IH _ (moved P x n)) in A. rewrite scaled_val in A; simpl in A.
    specialize (IHn (moved P x n) (eq_sym (moved_here _ _ _))). nra.
Qed.

Fixpoint sorted_in (q : Q) l := match l with
  | [] => [q]
  | r :: rest => if Qeq_bool q r then l else if Qle_bool q r then q :: l else r :: sorted_in q rest
  end.

(** The bases of x in rising order, each once more than the highest degree from there on. *)
Definition roots_of x (p : poly) :=
  let factors := filter (fun a => same (axis a) x) (flat_map snd p) in
  flat_map (fun b =>
    repeat b (S (list_max (map degree (filter (fun a => Qle_bool b (base a)) factors)))))
           (fold_right sorted_in [1] (map base factors)).

Definition among x (xs : list variable) := existsb (same x) xs.
Definition axes (p : poly) :=
  fold_right (fun a xs => if among (axis a) xs then xs else axis a :: xs) [] (flat_map snd p).

Definition by_differences p :=
  if is_linear p then by_coefficients p
  else fold_right (fun x => along x (roots_of x p)) by_coefficients (axes p) p.

Lemma by_differences_sound : sound by_differences.
Proof.
  intros p P; unfold by_differences. destruct is_linear; [apply by_coefficients_sound|].
  enough (S : sound (fold_right (fun x => along x (roots_of x p)) by_coefficients (axes p)))
    by apply S.
  induction (axes p); simpl; auto using along_sound, by_coefficients_sound.
Qed.

Definition constant_term (p : poly) := sum (fun t => if is_constant (snd t) then fst t else 0) p.
Definition refuted p :=
  if Qle_bool 0 (constant_term p) then false
  else by_coefficients (minus [(constant_term p, [])] p).

Lemma refuted_sound P p : refuted p = true -> pval P p < 0.
Proof.
  unfold refuted; destruct Qle_bool eqn:C; try easy. intros H%(by_coefficients_sound _ P).
  rewrite minus_val in H; simpl in H.
  assert (~ 0 <= constant_term p) by (rewrite <- Qle_bool_iff; congruence). lra.
Qed.

(** * The choice of a split *)

(** A variable outside the goal that has one sign in all facts is as large or small as suits
    them. *)
Definition weaken (wanted : list variable) (facts : list poly) :=
  let all := flat_map slopes facts in
  let signed up := map snd (filter (fun t => eqb up (Qle_bool 0 (fst t))) all) ++ wanted in
  let rising := signed true in let falling := signed false in
  let outside xs (t : Q * monomial) :=
    match plain (snd t) with Some x => negb (among x xs) | None => false end in
  filter (fun d => negb (by_coefficients d))
    (map (filter (fun t => negb (outside rising t)))
      (filter (fun d => negb (existsb (outside falling) d)) facts)).

Definition touching xs (facts : list poly) :=
  filter (fun d => existsb (fun x => among x xs) (axes d)) facts.

Definition choose (goal : outcome) (facts : list outcome) : option split :=
  let wanted := match goal with Normal p => axes p | Stuck _ => [] end in
  let linear := flat_map (fun d => match d with
    | Normal p => if is_linear p && negb (by_coefficients p) then [p] else []
    | Stuck _ => [] end) facts in
  let open := Nat.iter 4 (weaken wanted) linear in
  let hints := flat_map (fun d => match d with Stuck s => [s] | _ => [] end) (goal :: facts) in
  let dead := filter (fun d => negb (Qle_bool 0 (constant_term d))) open in
  let candidates := touching wanted open ++ dead ++ touching (flat_map axes dead) open in
  hd_error (flat_map (fun s => match s with Some s => [s] | None => [] end)
                     (hints ++ map to_decide candidates)).

(** * The test *)

Fixpoint every {A} (p : A -> bool) l :=
  match l with [] => true | a :: l => if p a then every p l else false end.
Lemma every_in {A} (p : A -> bool) l a : every p l = true -> In a l -> p a = true.
Proof. induction l; simpl; [easy|]. destruct (p a0) eqn:?; [|easy]. intros ? [<-|]; auto. Qed.

Fixpoint search (depth : nat) facts goal := match depth with
  | O => false
  | S depth =>
      let g := normal by_differences goal in
      if match g with Normal p => by_differences p | _ => false end then true else
      let ds := map (normal by_differences) facts in
      if existsb (fun d => match d with Normal p => refuted p | _ => false end) ds then true else
      match choose g ds with
      | Some s => every (fun '(x, e) => search depth (map (assign x e) facts) (assign x e goal))
                        (cases s)
      | None => false
      end
  end.

Definition holds := search 300.

Theorem holds_sound facts goal : holds facts goal = true -> valid facts goal.
Proof.
  unfold holds; generalize 300%nat; intro n; revert facts goal.
  induction n as [|n IH]; cbn [search]; intros facts goal; [easy|].
  destruct (match normal _ goal with Normal _ => _ | _ => _ end) eqn:G.
  { intros _ P _. destruct normal eqn:N; try easy.
    rewrite (normal_val _ _ _ by_differences_sound _ N); apply by_differences_sound, G. }
  destruct existsb eqn:X.
  { intros _ P F. apply existsb_exists in X as ([p|] & (d & N & I)%in_map_iff & X); try easy.
    apply (refuted_sound P) in X. apply F in I.
    rewrite (normal_val _ _ _ by_differences_sound _ N) in I; lra. }
  destruct choose as [s|]; try easy. intros H P F.
  destruct (cases_cover s P) as (x & image & m & I & C). apply (every_in _ _ _ H), IH in I.
  rewrite <- (assign_val _ _ _ _ _ C). apply I. intros d (e & <- & ?)%in_map_iff.
  rewrite assign_val; auto.
Qed.
