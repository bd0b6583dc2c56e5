(** The functions of an interpretation, over the rationals. *)

From Coq Require Export Qminmax Qpower Lqa Morphisms.
From Prover Require Export Terms.
Open Scope Q_scope.

(** [V i k] is component k of argument i. [Exp b e] is b^⌊e⌋ − 1. *)
Inductive expr :=
| K (q : Q) | V (i k : nat) | Add (a b : expr) | Sub (a b : expr) | Mul (a b : expr)
| Exp (base : Q) (a : expr) | Monus (a b : expr) | Min (a b : expr) | Max (a b : expr).

Definition value := nat -> Q.
Definition env := nat -> value.

Fixpoint eval (E : env) e : Q := match e with
  | K q => q
  | V i k => E i k
  | Add a b => eval E a + eval E b
  | Sub a b => eval E a - eval E b
  | Mul a b => eval E a * eval E b
  | Exp base a => power base (eval E a) - 1
  | Monus a b => Qmax 0 (eval E a - eval E b)
  | Min a b => Qmin (eval E a) (eval E b)
  | Max a b => Qmax (eval E a) (eval E b)
  end.

Fixpoint subst (s : nat -> nat -> expr) e := match e with
  | K q => K q
  | V i k => s i k
  | Add a b => Add (subst s a) (subst s b)
  | Sub a b => Sub (subst s a) (subst s b)
  | Mul a b => Mul (subst s a) (subst s b)
  | Exp base a => Exp base (subst s a)
  | Monus a b => Monus (subst s a) (subst s b)
  | Min a b => Min (subst s a) (subst s b)
  | Max a b => Max (subst s a) (subst s b)
  end.

Lemma eval_subst E s e : eval E (subst s e) = eval (fun i k => eval E (s i k)) e.
Proof. induction e; simpl; congruence. Qed.

#[export] Instance power_proper b : Proper (Qeq ==> Qeq) (power b).
Proof. intros x y H; unfold power; rewrite (Qfloor_comp _ _ H); reflexivity. Qed.

Lemma eval_ext E F e : (forall i k, E i k == F i k) -> eval E e == eval F e.
Proof. intro; induction e; simpl; rewrite ?IHe, ?IHe1, ?IHe2; auto; reflexivity. Qed.

(** * Natural numbers among the rationals *)

Lemma Qn_add m n : Qn (m + n) == Qn m + Qn n.
Proof. unfold Qn; rewrite Nat2Z.inj_add, inject_Z_plus; reflexivity. Qed.
Lemma Qn_mul m n : Qn (m * n) == Qn m * Qn n.
Proof. unfold Qn; rewrite Nat2Z.inj_mul, inject_Z_mult; reflexivity. Qed.
Lemma Qn_S n : Qn (S n) == 1 + Qn n.
Proof. apply (Qn_add 1). Qed.
Lemma Qn_le m n : (m <= n)%nat <-> Qn m <= Qn n.
Proof. unfold Qn; rewrite <- Zle_Qle; lia. Qed.
Lemma Qn_nonneg n : 0 <= Qn n.
Proof. apply (Qn_le 0); lia. Qed.

(** ⌊q⌋, or 0 for a negative q. *)
Definition round q := Z.to_nat (Qfloor q).

#[export] Instance round_proper : Proper (Qeq ==> eq) round.
Proof. intros x y H; unfold round; rewrite (Qfloor_comp _ _ H); reflexivity. Qed.

Lemma round_Qn n : round (Qn n) = n.
Proof. unfold round, Qn; rewrite Qfloor_Z; lia. Qed.
Lemma round_mono p q : p <= q -> (round p <= round q)%nat.
Proof. intros H%Qfloor_resp_le; unfold round; lia. Qed.
Lemma round_floor q : 0 <= q -> Z.of_nat (round q) = Qfloor q.
Proof. intros H%Qfloor_resp_le; change (Qfloor 0) with 0%Z in H; unfold round; lia. Qed.
Lemma round_below q : 0 <= q -> Qn (round q) <= q.
Proof. intros; unfold Qn; rewrite round_floor; auto using Qfloor_le. Qed.
Lemma round_above n q : Qn n <= q -> (n <= round q)%nat.
Proof. intros H%round_mono; rewrite round_Qn in H; auto. Qed.
Lemma round_step c p q : 0 <= p -> Qn c + p <= q -> (c + round p <= round q)%nat.
Proof. intros H%round_below ?; apply round_above; rewrite Qn_add; lra. Qed.

Lemma round_add n q : 0 <= q -> round (Qn n + q) = (n + round q)%nat.
Proof.
  intros; apply Nat.le_antisymm; [|apply round_step; lra].
  pose proof (Qn_nonneg n).
  assert (B : Qn (round (Qn n + q)) <= Qn n + q) by (apply round_below; lra).
  destruct (le_lt_dec n (round (Qn n + q))) as [L|]; [|lia].
  apply Nat.le_exists_sub in L as (d & L & _). rewrite L in *. rewrite Qn_add in B.
  enough (d <= round q)%nat by lia. apply round_above; lra.
Qed.

Fixpoint raise b n := match n with O => 1 | S n => b * raise b n end.

#[export] Instance raise_proper : Proper (Qeq ==> eq ==> Qeq) raise.
Proof. intros a b H n ? <-; induction n; simpl; [|rewrite IHn, H]; reflexivity. Qed.

Lemma raise_add b m n : raise b (m + n) == raise b m * raise b n.
Proof. induction m; simpl; rewrite ?IHm; ring. Qed.
Lemma raise_mul a b n : raise (a * b) n == raise a n * raise b n.
Proof. induction n; simpl; rewrite ?IHn; ring. Qed.
Lemma raise_one n : raise 1 n == 1.
Proof. induction n; simpl; lra. Qed.
Lemma raise_raise b m n : raise (raise b m) n == raise b (m * n).
Proof. induction m; simpl; [apply raise_one|]. rewrite raise_mul, raise_add, IHm; ring. Qed.
Lemma raise_nonneg b n : 0 <= b -> 0 <= raise b n.
Proof. induction n; simpl; nra. Qed.
Lemma raise_mono b m n : 1 <= b -> (m <= n)%nat -> raise b m <= raise b n.
Proof. induction 2; simpl; [lra|]. assert (0 <= raise b m0) by (apply raise_nonneg; lra). nra. Qed.

Lemma power_raise b x : 0 <= x -> power b x == raise b (round x).
Proof.
  intros; unfold power; rewrite <- round_floor by auto. induction (round x); [reflexivity|].
  replace (Z.of_nat (S n)) with (1 + Z.of_nat n)%Z by lia.
  rewrite Qpower_plus', IHn by lia; reflexivity.
Qed.

Lemma power_mono b x y : 1 <= b -> 0 <= x -> x <= y -> power b x <= power b y.
Proof. intros; rewrite !power_raise by lra; auto using raise_mono, round_mono. Qed.

(** * Non-negativity and monotonicity, by the form of a function *)

Ltac pieces := repeat match goal with
  | |- context [Qmax ?a ?b] =>
      destruct (Q.max_spec a b) as [[? ?]|[? ?]]; set (Qmax a b) in *; clearbody_max
  | |- context [Qmin ?a ?b] =>
      destruct (Q.min_spec a b) as [[? ?]|[? ?]]; set (Qmin a b) in *; clearbody_max
  end
with clearbody_max := match goal with q := _ : Q |- _ => clearbody q end.

Ltac qtests :=
  tests; repeat match goal with H : Qle_bool _ _ = true |- _ => apply Qle_bool_iff in H end.

(** The function is non-negative, and rises ([up]) or falls with the active arguments. *)
Fixpoint monotone (active : nat -> bool) (up : bool) e := match e with
  | K q => Qle_bool 0 q
  | V i _ => up || negb (active i)
  | Sub _ _ => false
  | Add a b | Mul a b | Min a b | Max a b => monotone active up a && monotone active up b
  | Exp base a => Qle_bool 1 base && monotone active up a
  | Monus a b => monotone active up a && monotone active (negb up) b
  end.

Definition nonneg (E : env) := forall i k, 0 <= E i k.

Lemma monotone_nonneg active E e : nonneg E -> forall up, monotone active up e = true ->
  0 <= eval E e.
Proof.
  intro N; induction e; simpl; intros up H; qtests; auto; try easy;
    try (specialize (IHe1 _ H); specialize (IHe2 _ H0); pieces; nra).
  pose proof (power_mono base 0 (eval E e) H (Qle_refl _) (IHe _ H0)) as P.
  change (power base 0) with 1 in P; lra.
Qed.

Definition under (active : nat -> bool) (E F : env) :=
  forall i k, E i k <= F i k /\ (active i = false -> F i k <= E i k).

Lemma monotone_both active E F e : nonneg E -> under active E F -> forall up,
  monotone active up e = true -> if up then eval E e <= eval F e else eval F e <= eval E e.
Proof.
  intros NE U. assert (NF : nonneg F) by (intros i k; specialize (NE i k); destruct (U i k); lra).
  induction e; simpl; intros up H; qtests; try easy;
    try (pose proof (monotone_nonneg _ _ _ NE _ H); pose proof (monotone_nonneg _ _ _ NE _ H0);
         pose proof (monotone_nonneg _ _ _ NF _ H); pose proof (monotone_nonneg _ _ _ NF _ H0);
         specialize (IHe1 _ H); specialize (IHe2 _ H0); destruct up; simpl in *; pieces; nra).
  - destruct up; lra.
  - destruct up; apply U. simpl in H; tests; auto.
  - specialize (IHe _ H0). destruct up; apply Qplus_le_l, power_mono; eauto using monotone_nonneg.
Qed.

Lemma monotone_rises active E F e :
  monotone active true e = true -> nonneg E -> under active E F -> eval E e <= eval F e.
Proof. intros H N U; apply (monotone_both _ _ _ _ N U _ H). Qed.

(** * Functions without fractions *)

Definition natural q := exists n, q == Qn n.

Definition is_whole (q : Q) := (0 <=? Qnum q)%Z && (Qden q =? 1)%positive.
Lemma is_whole_natural q : is_whole q = true -> natural q.
Proof.
  destruct q as [n d]; unfold is_whole, Qnum, Qden; intros [H%Z.leb_le ->%Pos.eqb_eq]%andb_prop.
  exists (Z.to_nat n); unfold Qn; rewrite Z2Nat.id; easy.
Qed.

Fixpoint whole e := match e with
  | K q => is_whole q
  | V _ _ => true
  | Sub _ _ => false
  | Exp base a => is_whole base && Qle_bool 1 base && whole a
  | Add a b | Mul a b | Monus a b | Min a b | Max a b => whole a && whole b
  end.

Lemma natural_monus m n : natural (Qmax 0 (Qn m - Qn n)).
Proof.
  exists (m - n)%nat. destruct (le_lt_dec m n) as [L|L].
  - replace (m - n)%nat with O by lia. apply Qn_le in L. change (Qn 0) with 0. pieces; lra.
  - pose proof (Qn_add (m - n) n) as A. replace (m - n + n)%nat with m in A by lia.
    pose proof (Qn_nonneg (m - n)). pieces; lra.
Qed.

Lemma whole_natural E e : (forall i k, natural (E i k)) -> whole e = true -> natural (eval E e).
Proof.
  intro N; induction e; simpl; intros; qtests; auto using is_whole_natural; try easy;
    try (destruct IHe1 as [m Hm], IHe2 as [n Hn]; auto; unfold natural).
  - exists (m + n)%nat; rewrite Qn_add; lra.
  - exists (m * n)%nat; rewrite Qn_mul, Hm, Hn; lra.
  - destruct IHe as [n Hn]; auto. apply is_whole_natural in H as [b Hb].
    assert (P : raise base n == Qn (b ^ n)).
    { clear Hn; induction n; simpl; [reflexivity|]. rewrite Qn_mul, IHn, Hb; reflexivity. }
    pose proof (raise_mono base 0 n H1 (Nat.le_0_l _)) as L; simpl in L.
    destruct (natural_monus (b ^ n) 1) as [r Hr]; exists r.
    rewrite <- Hr, Hn, power_raise, round_Qn by apply Qn_nonneg. change (Qn 1) with 1. pieces; lra.
  - destruct (natural_monus m n) as [r Hr]; exists r; rewrite Hm, Hn; auto.
  - pieces; [exists m|exists n]; lra.
  - pieces; [exists n|exists m]; lra.
Qed.

(** * Sums *)

Definition sum {A} (g : A -> Q) l := fold_right (fun a q => g a + q) 0 l.
Definition total {A} (g : A -> expr) l := fold_right (fun a e => Add (g a) e) (K 0) l.

Lemma eval_total {A} E (g : A -> expr) l : eval E (total g l) = sum (fun a => eval E (g a)) l.
Proof. induction l; simpl; congruence. Qed.

Lemma sum_le {A} (g h : A -> Q) l : (forall a, In a l -> g a <= h a) -> sum g l <= sum h l.
Proof. induction l; simpl; intros; [lra|]. apply Qplus_le_compat; auto. Qed.

Lemma sum_add {A} (g h : A -> Q) l : sum (fun a => g a + h a) l == sum g l + sum h l.
Proof. induction l; simpl; lra. Qed.

Lemma sum_zero {A} (l : list A) : sum (fun _ => 0) l == 0.
Proof. induction l; simpl; lra. Qed.

Lemma sum_nonneg {A} (g : A -> Q) l : (forall a, In a l -> 0 <= g a) -> 0 <= sum g l.
Proof. intros; rewrite <- (sum_zero l); apply sum_le; auto. Qed.

Lemma sum_strict {A} (g h : A -> Q) l a c :
  (forall a, In a l -> g a <= h a) -> In a l -> c + g a <= h a -> c + sum g l <= sum h l.
Proof.
  induction l as [|b l IH]; simpl; intros H I S; [easy|]. destruct I as [->|I].
  - assert (sum g l <= sum h l) by (apply sum_le; auto). lra.
  - assert (g b <= h b) by auto. assert (c + sum g l <= sum h l) by auto. lra.
Qed.
